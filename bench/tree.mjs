// The project that speed is measured on: teams of ten services of ten leaves, in three environments.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export function writeFiles(root, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

/** No two files have the same text, so nothing is gained by caching on content. */
function values(level, kind, strings) {
  const text = (environment) =>
    Array.from({ length: strings }, (_, index) => `${kind}_${index} = "${level}-${environment}-${index}"\n`).join('') +
    `size = "${kind}-${environment}"\n${kind}_ports = [80, 443]\n${kind}_tags = {\n  owner = "${level}"\n}\n`;
  return Object.fromEntries(['dev', 'stage', 'prod'].map((name) => [`${level}/env/${name}.tfvars`, text(name)]));
}

export function leafPath(number) {
  return `team${Math.floor(number / 100)}/service${Math.floor(number / 10)}/leaf${number}`;
}

export function writeTree(root, leafCount) {
  const files = {
    '.colonize.yaml': 'environments_dir: env\nbase_environment_ext: default\nbranch_order_file: build_order.txt\n',
    'env/derived.tfvars': 'name = "${var.environment}-${var.tmpl_name}-${var.org_0}"\n',
    'env/remote_setup.sh': '#!/bin/sh\n: "${var.name}"\n',
    'env/common.tf': 'locals {\n  label = var.name\n}\n',
    ...values('.', 'org', 20),
  };
  const list = (branch, entry) =>
    (files[`${branch}/build_order.txt`] = `${files[`${branch}/build_order.txt`] ?? ''}${entry}\n`);
  for (let number = 0; number < leafCount; number++) {
    const path = leafPath(number);
    const [team, service, leaf] = path.split('/');
    if (number % 100 === 0) {
      list('.', team);
      Object.assign(files, values(team, 'team', 10));
    }
    if (number % 10 === 0) {
      list(team, service);
      Object.assign(files, values(`${team}/${service}`, 'service', 10));
    }
    list(`${team}/${service}`, leaf);
    Object.assign(files, values(path, 'leaf', 5), {
      [`${path}/main.tf`]: `resource "terraform_data" "${leaf}" {\n  input = local.label\n}\n`,
      [`${path}/tier.tf.default`]: `output "tier" {\n  value = "${leaf}-basic"\n}\n`,
      [`${path}/tier.tf.prod`]: `output "tier" {\n  value = "${leaf}-premium"\n}\n`,
    });
  }
  return writeFiles(root, files);
}
