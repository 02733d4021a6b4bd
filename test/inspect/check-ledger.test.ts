import { expect, test } from 'vitest';
import { folder, project } from '../support/project.js';

const LEDGER = 'colonize.ledger.yaml';
const MOVED = { 'env/dev.tfbackend': 'path = "elsewhere.tfstate"' };
const found = async (tree, args = 'check') =>
  (await tree.json(args)).diagnostics.map(({ severity, code }) => `${severity} ${code}`);
const keys = (tree) =>
  [...tree.read(LEDGER).matchAll(/"leaf": "(.*?)", "environment": "(.*?)"/g)].map(
    ([, leaf, name]) => `${leaf} ${name}`,
  );

async function started() {
  const tree = folder();
  expect((await tree.json('init --accept-defaults --environments dev,prod')).created).toContain(LEDGER);
  expect((await tree.json('generate leaf web')).changed).toContain(LEDGER);
  return tree;
}

test('generate adds to the ledger, changes no entry, and passes over a leaf with a mistake', async () => {
  const tree = await started();
  const before = tree.lines(LEDGER);
  tree.write({ ...MOVED, 'build_order.txt': 'web\nbad\n', 'bad/main.tf': '', 'bad/env/default.tfvars': 'a = ' });
  await tree.ok('generate branch app --leaves db');
  await tree.ok('generate environment qa');
  expect(tree.lines(LEDGER)).toEqual(expect.arrayContaining(before));
  expect(keys(tree)).toEqual(['app/db dev', 'app/db prod', 'app/db qa', 'web dev', 'web prod', 'web qa']);
});

test('generate starts no ledger, and writes nothing beside a damaged one', async () => {
  const tree = project();
  await tree.ok('generate leaf a');
  expect(tree.has(LEDGER)).toBe(false);
  tree.write({ [LEDGER]: 'version: 1\nstates:\n<<<<<<< ours\n' });
  await tree.refused('generate leaf b');
  expect(tree.has('b')).toBe(false);
  expect((await tree.json('check')).diagnostics).toMatchObject([{ severity: 'error', file: LEDGER, line: 3 }]);
});

test('check reports what is missing, moved and abandoned', async () => {
  const tree = await started();
  tree.write({ 'build_order.txt': 'web\nnew\n', 'new/main.tf': '' });
  expect(await found(tree)).toEqual(['warning not-in-ledger']);
  tree.write({ ...MOVED, '.colonize.yaml': 'check: { disable: [not-in-ledger] }' });
  expect(await tree.refused('check')).toMatch(/web\/terraform.dev.tfstate.*web\/elsewhere[^]*ledger --prune/);
  tree.write({ 'build_order.txt': 'new\n' }).remove('web');
  await tree.commit();
  expect(await found(tree, 'check --changed=HEAD')).toEqual(['warning abandoned-state', 'warning abandoned-state']);
  expect(await found(tree, 'check -e dev new')).toEqual(['warning abandoned-state']);
});

test('with no ledger, check --changed compares each location with the base', async () => {
  const tree = (await project().commit()).write(MOVED);
  expect(await found(tree)).toEqual([]);
  expect(await found(tree, 'check --changed=HEAD')).toEqual(['error moved-state']);
  expect(await tree.refused('check --changed=HEAD')).toContain('adopt -e dev --changed=HEAD /app');
});
