import { expect } from 'vitest';
import { project, resource, withEngine } from '../support/project.js';

async function guarded(file = 'env/settings.prod.yaml') {
  const tree = project({
    'build_order.txt': 'a\ndb\n',
    [file]: 'guard_deletes: true',
    'a/env/settings.yaml': 'guard_deletes: false',
    'a/main.tf': resource('a'),
    'db/main.tf': resource('data') + resource('old'),
  });
  await tree.ok('apply --replan -y -e prod');
  return tree;
}

withEngine('a saved plan that deletes takes the name before any leaf is applied', async () => {
  const tree = await guarded();
  await tree.write({ 'a/main.tf': resource('new'), 'db/main.tf': resource('data') }).ok('plan -e prod');
  expect(await tree.refused('apply -y')).toMatch(/Deletes are guarded in db\. Type prod[^]*Add --confirm prod/);
  await tree.refused('apply', { input: 'yes\n' });
  expect([tree.resources('a', 'prod'), tree.resources('db', 'prod')]).toEqual([['a'], ['data', 'old']]);
  await tree.ok('apply', { input: 'prod\n' });
  expect([tree.resources('a', 'prod'), tree.resources('db', 'prod')]).toEqual([['new'], ['data']]);
});

withEngine('every other way to delete takes the name too', async () => {
  const tree = await guarded();
  await tree.ok('plan -e prod db --bundle x.bundle -- -replace=terraform_data.data');
  const state = tree.read('db/terraform.prod.tfstate');
  for (const command of [
    'apply -y --bundle x.bundle',
    'apply --replan -y -e prod db -- -replace=terraform_data.old',
    'destroy -y -e prod db',
    'tf -e prod db -- state rm terraform_data.old',
    'tf -e prod db -- apply -auto-approve',
    'tf -e prod db -- destroy -auto-approve',
  ])
    expect(await tree.refused(command), command).toContain('--confirm prod');
  expect(tree.read('db/terraform.prod.tfstate')).toBe(state);
  await tree.ok('tf -e prod db --confirm prod -- state rm terraform_data.old');
  expect(tree.resources('db', 'prod')).toEqual(['data']);
});

withEngine('other environments, and the throwaway one of a preflight, are not guarded', async () => {
  const tree = await guarded();
  for (const command of ['apply --replan -y -e dev db', 'destroy -y -e dev db']) await tree.ok(command);
  expect(await tree.statuses('preflight -e prod db')).toEqual({ db: 'ok' });
});
