// The floor: the least that any prep could do. It reads the inputs of dev once each, and writes eight files a leaf.
const { readdirSync, readFileSync, writeFileSync } = require('node:fs');

const read = (path) => readFileSync(path, 'utf8');
const [derived, script, common] = ['derived.tfvars', 'remote_setup.sh', 'common.tf'].map((name) => read(`env/${name}`));

function visit(folder, inherited) {
  const values = inherited + read(`${folder}/env/dev.tfvars`);
  if (readdirSync(folder).includes('build_order.txt')) {
    for (const entry of read(`${folder}/build_order.txt`).trim().split('\n')) visit(`${folder}/${entry}`, values);
    return;
  }
  const own = read(`${folder}/main.tf`);
  const texts = [values, values, values, derived, derived, script, own, common + read(`${folder}/tier.tf.default`)];
  texts.forEach((text, index) => writeFileSync(`${folder}/_floor${index}`, text));
}

visit('.', '');
