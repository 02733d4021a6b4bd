import { expect } from 'vitest';
import { diskFile, lockedVersion, providerMirror } from '../../support/provider.js';
import { folder, IGNORED, project, withEngine, wrappedEngine } from '../../support/project.js';

const needs = (name, version = '>= 1.0') =>
  `terraform {\n  required_providers {\n    ${name} = { source = "example.test/local/${name}", version = "${version}" }\n  }\n}\n`;

function pair(mirror, more = {}) {
  const tree = project({
    '.gitignore': `${IGNORED}*.txt\n!build_order.txt\ncalls\n`,
    'build_order.txt': 'a\nb\n',
    'env/versions.tf': needs('disk'),
    'a/main.tf': diskFile('f', '${var.environment}.txt'),
    'b/main.tf': '',
    ...more,
  });
  const env = { ...mirror.env, ...wrappedEngine(tree, 'echo "$*" >> "$ROOT/calls"').env };
  const calls = async (command, pattern) => {
    tree.write({ calls: '' });
    await tree.ok(command, { env });
    return tree.lines('calls').filter((call) => pattern.test(call));
  };
  return { tree, env, calls };
}

withEngine('one lock file pins every leaf, dev upgrades first, and neither plan disturbs the other', async () => {
  const mirror = providerMirror('disk@1.0.0');
  const { tree, env, calls } = pair(mirror);
  expect(await calls('lock', /providers lock/)).toHaveLength(1);
  mirror.release('disk@2.0.0');
  await tree.ok('lock', { env });
  expect((await tree.ok('lock -e dev --upgrade', { env })).stdout).toMatch(/dev\.lock\.hcl\n.*local\/disk +2\.0\.0/);
  await tree.ok('plan -e prod a', { env });
  await tree.ok('plan -e dev a --upgrade', { env });
  expect(lockedVersion(tree, 'a')).toBe('2.0.0');
  expect(await calls('apply -e prod a', /^(init|apply)/)).toEqual([expect.stringMatching(/^apply/)]);
  expect([lockedVersion(tree, 'a'), tree.read('a/prod.txt')]).toEqual(['1.0.0', 'prod']);
  await tree.engine('a', 'plan -detailed-exitcode', { env });
  await tree.remove('env/dev.lock.hcl');
  expect(await tree.refused('apply -e dev a', { env })).toContain('the pin of example.test/local/disk changed');
});

withEngine("lock takes over the leaves' own lock files without changing a version", async () => {
  const mirror = providerMirror('disk@1.0.0');
  const { tree, env } = pair(mirror);
  await tree.ok('validate -e dev a', { env });
  mirror.release('disk@1.1.0');
  await tree.ok('validate -e dev b', { env });
  await tree.commit();
  expect(await tree.json('lock', { env })).toMatchObject({
    files: [{ file: 'env/default.lock.hcl' }, { file: 'b/env/default.lock.hcl' }],
    takenOver: ['a/.terraform.lock.hcl', 'b/.terraform.lock.hcl'],
    ignoredIn: '.gitignore',
  });
  await (await tree.commit()).ok('prep -e prod');
  expect([lockedVersion(tree, 'a'), lockedVersion(tree, 'b'), await tree.git('status --short')]).toEqual([
    '1.0.0',
    '1.1.0',
    '',
  ]);
});

withEngine('lock pins what a remote module needs, for each platform, and writes nothing on a conflict', async () => {
  const mirror = providerMirror('disk@1.0.0', 'disk@2.0.0', 'pager@1.0.0');
  const remote = await folder({ 'main.tf': needs('pager') }).commit();
  const call = `module "m" {\n  source = "git::file://${remote.root}"\n}\n`;
  const { tree, env, calls } = pair(mirror, {
    'a/x.tf.prod': call,
    'b/x.tf.prod': call,
    'b/env/v.tf': needs('old', '~> 1.0').replace('local/old', 'local/disk'),
  });
  expect(await calls('lock', / get /)).toHaveLength(1);
  const pinned = tree.read('env/default.lock.hcl');
  expect(pinned).toMatch(/disk" \{\n +version += "1\.0\.0"[^]*pager" \{/);

  tree.write({ 'a/v.tf': needs('disk', '~> 2.0') });
  expect(await tree.refused('lock --upgrade', { env })).toMatch(/b: ~> 1\.0; a: ~> 2\.0[^]*Make the constraints agree/);
  tree.remove('a/v.tf');
  expect(await tree.write({ '.colonize.yaml': 'platforms: [plan9_arm]' }).refused('lock', { env })).toContain(
    'plan9_arm',
  );
  expect(tree.read('env/default.lock.hcl')).toBe(pinned);
});

withEngine("with a lock file in the leaf, dev neither loses prod's pin nor makes its plan stale", async () => {
  const mirror = providerMirror('disk@1.0.0', 'pager@1.0.0', 'debug@1.0.0');
  const { tree, env } = pair(mirror, {
    'b/x.tf.prod': needs('pager') + diskFile('f', 'prod.txt'),
    'b/x.tf.dev': needs('debug'),
  });
  await tree.ok('plan -e prod b', { env });
  mirror.release('pager@9.0.0');
  await tree.ok('plan -e dev b', { env });
  const both = tree.read('b/.terraform.lock.hcl');
  expect(both).toMatch(/debug[^]*disk[^]*pager" \{\n +version += "1\.0\.0"/);
  await tree.ok('apply -e prod b', { env });
  expect([tree.read('b/prod.txt'), tree.read('b/.terraform.lock.hcl')]).toEqual(['prod', both]);

  tree.remove('b/x.tf.dev');
  await tree.ok('plan -e dev b', { env });
  expect(tree.read('b/.terraform.lock.hcl')).toMatch(/^(?![^]*debug)[^]*pager/);
});

withEngine("tf -- init runs without colonize's own init, which would fail", async () => {
  const mirror = providerMirror('disk@1.0.0');
  const { tree, env, calls } = pair(mirror);
  await tree.ok('validate -e dev b', { env });
  mirror.release('disk@2.0.0');
  tree.write({ 'env/versions.tf': needs('disk', '~> 2.0') });
  expect(await calls('tf -e dev b -- init -upgrade', /^init/)).toEqual(['init -upgrade']);
  expect(lockedVersion(tree, 'b')).toBe('2.0.0');
});
