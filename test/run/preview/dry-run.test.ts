import { expect } from 'vitest';
import { output, project, resource, withEngine } from '../../support/project.js';

const chain = (mock = '') =>
  project({
    'build_order.txt': 'up\ndown\nlast\n',
    'up/main.tf': resource('a') + output('id', 'terraform_data.a.id'),
    'down/main.tf': resource('a', 'var.id') + output('got', 'var.id'),
    'down/env/settings.yaml': `inputs: {id: {from: ../up${mock}}}`,
    'last/main.tf': resource('a'),
  });

const engineLines = (text) =>
  [...text.matchAll(/\(cd '?\S*\/(\w+)'? && (?:\S+=\S* )*(?:terraform|tofu) ((?:init|plan|apply|validate) .*)\)/g)]
    .map(([, leaf, words]) => `${leaf}: ${words}`)
    .sort();

/** Previews a command and then runs it. The engine commands of both must be the same. */
async function agreed(tree, command) {
  const withFlag = (flag) => command.replace(/^\w+/, `$& ${flag}`);
  const previewed = engineLines((await tree.ok(withFlag('--dry-run'))).stdout);
  expect(previewed, command).toEqual(engineLines((await tree.run(withFlag('--verbose'))).stderr));
  return previewed.map((line) => line.split(' ', 2).join(' '));
}

withEngine('a mocked plan, and what waits for it, is not applied in the preview either', async () => {
  const tree = chain(', mock: pretend');
  expect(await agreed(tree, 'plan -e dev')).toContain('down: plan');
  expect(await agreed(tree, 'apply -e dev')).toEqual(['up: apply']);
  expect(await agreed(tree, 'apply -e dev --replan -y')).toEqual(['down: apply', 'down: plan', 'last: apply']);
});

withEngine('a deferred leaf, a refused run and an empty state get no commands', async () => {
  const tree = chain();
  expect(await agreed(tree, 'apply -e dev')).toEqual([]);
  expect(await agreed(tree, 'plan -e dev')).not.toContain('down: plan');
  expect(await agreed(tree, 'plan -e dev --cached up')).toEqual([]);
  expect(await agreed(tree, 'destroy -e dev -y')).toEqual(['down: init']);
  await tree.ok('apply -e dev --replan -y');
  expect(await agreed(tree, 'destroy -e dev -y up')).toEqual([]);
  expect(await agreed(tree, 'tf -e dev down -- plan -lock=false')).toEqual(['down: plan']);
});

withEngine("the preview of --replan has the waiting plan's -target", async () => {
  const tree = project({ 'app/main.tf': resource('a') + resource('b') });
  await tree.ok('plan -e dev -- -target=terraform_data.a');
  expect(await agreed(tree.write({ 'app/more.tf': '' }), 'apply -e dev --replan -y')).toEqual([
    'app: apply',
    'app: plan',
  ]);
});

withEngine('pasted commands give a leaf the input that the leaf before it has just made', async () => {
  const tree = chain();
  const pasted = await tree.shell((await tree.ok('apply -e dev --replan --dry-run')).stdout);
  expect(pasted.exitCode, pasted.all).toBe(0);
  expect(tree.outputs('down').got).toBe(tree.outputs('up').id);
});
