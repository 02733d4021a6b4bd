import { expect, test } from 'vitest';
import { example, project } from '../support/project.js';

const NO_ENGINE = { env: { PATH: '' } };

test('explain gives each value its file and line, with no engine and no writes', async () => {
  const tree = example('shop');
  const before = tree.list();
  const { values, inputs, state } = await tree.json('explain -e prod services/worker', NO_ENGINE);
  expect(values.replicas).toMatchObject({
    value: 2,
    file: 'services/worker/env/prod.tfvars',
    line: 1,
    overrides: [{ value: 3, file: 'env/prod.tfvars', line: 2 }, { value: 1 }],
  });
  expect(values.host.uses.map(({ name }) => name)).toEqual(['tmpl_name', 'domain']);
  expect(values.tags.keys.pager).toEqual({ value: 'on', file: 'env/prod.tfvars', line: 4 });
  expect([inputs.database_host.from, state.location]).toEqual([
    'platform/database',
    'services/worker/terraform.prod.tfstate',
  ]);
  expect((await tree.ok('explain -e dev platform/database')).stdout).toMatch(
    /passed over +platform\/database\/backups\.tf\.prod +it is for prod/,
  );
  expect((await tree.ok('explain -e prod port')).stdout).toMatch(
    /platform\/network +not set[^]*services\/web +443 +services\/web\/env\/default\.tfvars:1/,
  );
  expect((await tree.json('-C services explain -e dev {api,web}')).leaves).toHaveLength(2);
  expect(await tree.refused('explain -e dev replcas')).toContain('Did you mean "replicas"?');
  expect(tree.list()).toEqual(before);
});

test('diff shows a shared difference once, down to the key', async () => {
  const tree = example('shop');
  const { differences } = await tree.json('diff dev prod', NO_ENGINE);
  expect(differences.filter(({ name }) => name === 'tags.pager')).toMatchObject([
    { right: 'on', leaves: { length: 5 } },
  ]);
  expect(differences).toContainEqual(expect.objectContaining({ kind: 'leaf', name: 'monitoring' }));
  expect(differences).toContainEqual(
    expect.objectContaining({ kind: 'template', right: 'platform/database/backups.tf.prod' }),
  );
  expect((await tree.run('diff dev prod --detailed-exitcode')).exitCode).toBe(2);
  await project().ok('diff dev prod --detailed-exitcode');
  expect((await example('aws').ok('diff dev prod')).stdout).toMatch(/backend bucket: /);
});

test('diff --against shows the effect of a change, and values stay text in Markdown', async () => {
  const tree = await project({ 'env/dev.tfvars': 'a = 1\nb = 2' }).commit();
  tree.write({ 'env/dev.tfvars': '# moved\nb = 2\na = "x|<y>\\n*z*"', 'env/prod.tfvars': 'c = 3' });
  expect((await tree.json('diff -e dev --against main')).differences).toEqual([
    { kind: 'value', name: 'a', left: 1, right: 'x|<y>\n*z*', sensitive: false, leaves: ['app'] },
  ]);
  expect((await tree.ok('diff -e dev --against HEAD --format markdown')).stdout).toContain(
    '| a | 1 | "x\\|&lt;y&gt;\\\\n\\*z\\*" |',
  );
  expect((await tree.write({ 'app/run.sh': '' }).ok('diff -e dev --against HEAD')).stdout).toContain(
    'file app/run.sh: differs',
  );
  expect(await tree.refused('diff -e dev --against nope')).toContain('no commit "nope"');
});

test('sensitive values, and what is built from them, are masked unless asked for', async () => {
  const tree = project({
    '.colonize.yaml': 'sensitive: ["*_key"]',
    'app/main.tf': 'variable "pass" {\n  sensitive = true\n}\nterraform {\n  backend "http" {}\n}\n',
    'app/x.tf.eta': '# <%= btoa(vars.pass) %>\n',
    'env/default.tfvars': 'pass = "SECRET0"',
    'env/dev.tfvars': 'pass = "SECRET1"\napi_key = { a = "SECRET2" }',
    'env/prod.tfvars': 'pass = "SECRET3"\napi_key = { a = "SECRET4" }',
    'env/derived.tfvars': 'url = "x:${var.pass}"',
    'env/default.tfbackend': 'address = "http://h/${var.environment}?p=${var.pass}"\npassword = "SECRET5"',
    'env/schema.yaml': 'properties: {pass: {minLength: 1}}',
  });
  for (const args of [
    'explain -e dev app',
    'explain -e dev app --json',
    'explain -e dev url',
    'diff dev prod',
    'diff dev prod --json',
    'diff dev prod --format markdown',
  ]) {
    expect((await tree.ok(args)).all, args).not.toMatch(/SECRET|U0VDUkVU/);
    expect((await tree.ok(`${args} --show-sensitive`)).all, args).toContain('SECRET1');
  }
  expect((await tree.ok('diff dev prod')).stdout).toContain('url: (sensitive) -> (sensitive), and differs');
  expect(await tree.write({ 'env/schema.yaml': 'properties: {pass: {maxLength: 1}}' }).refused('check')).not.toContain(
    'SECRET',
  );
});
