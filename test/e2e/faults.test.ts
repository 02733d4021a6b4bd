import fc from 'fast-check';
import { chmodSync, existsSync, watch } from 'node:fs';
import { expect, test } from 'vitest';
import { writeTree } from '../../bench/tree.mjs';
import { folder, project, resource, withEngine } from '../support/project.js';

const KILLS = Number(process.env.COLONIZE_TEST_KILLS ?? 8);
const contents = (tree) =>
  Object.fromEntries(
    tree
      .list()
      .filter((path) => /\.(tf|tfvars|sh|tfstate|txt|lock)$|colonize-tmp/.test(path))
      .map((path) => [path, tree.read(path)]),
  );

test(
  'prep that is killed at any moment leaves no half-written file and no mixed environment',
  { timeout: 600_000 },
  async () => {
    const tree = folder({ 'team0/service0/leaf0/terraform.dev.tfstate': 'precious' });
    writeTree(tree.root, 40);
    const whole = {};
    for (const environment of ['dev', 'prod'])
      whole[environment] = await tree.ok(`prep -e ${environment}`).then(() => contents(tree));

    for (const [round, events] of fc.sample(fc.integer({ min: 1, max: 26 }), { seed: 9, numRuns: KILLS }).entries()) {
      const [from, to] = round % 2 ? ['dev', 'prod'] : ['prod', 'dev'];
      const running = tree.run(`prep -e ${to}`);
      // Counting what happens in one leaf lands the kill in the middle of the work, however fast the machine is.
      let seen = 0;
      const watcher = watch(tree.path('team0/service0/leaf0'), () => ++seen === events && running.kill('SIGKILL'));
      await running;
      watcher.close();
      const now = contents(tree);
      for (const [path, text] of Object.entries(now).filter(([name]) => !name.includes('.colonize'))) {
        expect([whole[from][path], whole[to][path]], path).toContain(text);
        const backend = path.replace('_combined.auto.tfvars', '_combined_backend_override.tf');
        if (backend !== path) expect(now[backend]).toBe(whole[text === whole[from][path] ? from : to][backend]);
      }
      await tree.ok(`prep -e ${to}`);
      expect(contents(tree)).toEqual(whole[to]);
    }
  },
);

test('of two preps at once, each does all its work or none', async () => {
  const tree = folder();
  writeTree(tree.root, 250);
  const runs = await Promise.all(['dev', 'prod'].map((environment) => tree.run(`prep -e ${environment}`)));
  for (const { exitCode, stderr } of runs) expect(exitCode === 0 || /is locked/.test(stderr), stderr).toBe(true);
  const prepped = Object.entries(contents(tree)).flatMap(([path, text]) =>
    path.endsWith('auto.tfvars') ? /# environment: .*/.exec(text)[0] : [],
  );
  expect([prepped.length, new Set(prepped).size]).toEqual(
    runs.some(({ exitCode }) => exitCode === 0) ? [250, 1] : [0, 0],
  );
  await tree.ok('prep -e dev');
});

test('a read-only leaf stops prep before any leaf is written', async () => {
  const tree = project({ 'build_order.txt': 'a\nb', 'a/main.tf': '', 'b/main.tf': '' });
  await tree.spawn('chmod', ['-R', 'a+rwX', tree.root]);
  chmodSync(tree.path('b'), 0o555);
  // Permissions do not hold for root, so the process gives root up once it has loaded.
  tree.write({
    'drop.cjs':
      "const fs = require('fs'), real = fs.readdirSync; fs.readdirSync = (...args) => (process.getuid() || process.setuid(65534), real(...args));",
  });
  expect(await tree.refused('prep -e dev', { env: { NODE_OPTIONS: `-r ${tree.path('drop.cjs')}` } })).toContain(
    'Cannot write in b: permission denied',
  );
  expect(tree.list('a')).toEqual(['main.tf']);
  chmodSync(tree.path('b'), 0o755);
});

test('a write that fails part way leaves every file as it was', async () => {
  const tree = project({
    'build_order.txt': 'a\nb',
    'a/main.tf': '',
    'b/main.tf': '',
    'b/env/prod.tfvars': `big = "${'x'.repeat(20_000)}"`,
  });
  await tree.ok('prep -e dev');
  const before = contents(tree);
  const { exitCode, stderr } = await tree.shell("trap '' XFSZ; ulimit -f 8; colonize prep -e prod");
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('Cannot write in b')]);
  expect(contents(tree)).toEqual(before);
});

withEngine('an apply goes on to its end when its reader leaves', async () => {
  const tree = project({ 'build_order.txt': 'a\nb', 'a/main.tf': resource('a'), 'b/main.tf': resource('b') });
  await tree.shell('{ colonize apply --replan -y -e dev 2>&1; echo $? > code; } | head -n 1');
  expect([tree.lines('code'), tree.resources('b'), tree.has('b/.colonize.lock')]).toEqual([['0'], ['b'], false]);
});

test.skipIf(!existsSync('/dev/full'))('a result that cannot be written is a failure', async () => {
  expect((await project().shell('colonize list > /dev/full')).exitCode).toBe(1);
});
