import { spawnSync } from 'node:child_process';
import { colonize, ENV, freshTree, medians, newFolder, ratio, run } from './measure.mjs';
import { leafPath, writeFiles } from './tree.mjs';

function waitingLeaves(count) {
  const names = Array.from({ length: count }, (_, index) => `leaf${index}`);
  const main = 'resource "terraform_data" "wait" {\n  provisioner "local-exec" {\n    command = "sleep 1"\n  }\n}\n';
  const root = writeFiles(newFolder(), {
    '.colonize.yaml': '',
    'env/dev.tfvars': '',
    'env/settings.yaml': 'parallel: true\n',
    'build_order.txt': names.join('\n'),
    ...Object.fromEntries(names.map((name) => [`${name}/main.tf`, main])),
  });
  colonize('plan -e dev', root);
  return root;
}

export default async function () {
  if (spawnSync('terraform', ['version'], { env: ENV }).status !== 0)
    return console.log('SKIPPED: these figures need terraform.');
  const [ours, theirs] = [freshTree(20), freshTree(20)];
  const leaves = Array.from({ length: 20 }, (_, number) => leafPath(number)).join(' ');
  const loop = () =>
    run(
      'sh',
      [
        '-ec',
        `for leaf in ${leaves}; do (cd $leaf; terraform init -input=false; terraform plan -input=false -out=plan); done`,
      ],
      theirs,
    ).ms;
  colonize('plan -e dev', ours);
  colonize('prep -e dev', theirs);
  loop();
  const plans = await medians(5, { loop, plan: () => colonize('plan -e dev', ours) });
  ratio('repeat plan of 20 leaves / shell loop of init and plan', plans.plan, plans.loop, '<= 1.2');

  const [one, eight] = [1, 8].map((jobs) => colonize(`apply --jobs ${jobs}`, waitingLeaves(16)));
  ratio('apply of 16 waiting leaves, --jobs 1 / --jobs 8', one, eight, '>= 4');
}
