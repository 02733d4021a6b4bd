import { expect, test } from 'vitest';
import { example, withEngine } from '../support/project.js';

const APPS = {
  'dev-eu': { host: 'app.eu-west.dev.example.com', subnet: 'dev-eu-subnet-0', replicas: 1 },
  'dev-us': { host: 'app.us-east.dev.example.com', subnet: 'dev-us-subnet-0', replicas: 1 },
  'prod-eu': { host: 'app.eu-west.prod.example.com', subnet: 'prod-eu-subnet-0', replicas: 3 },
  'prod-us': { host: 'app.us-east.prod.example.com', subnet: 'prod-us-subnet-0', replicas: 5 },
};
const READERS = Object.keys(APPS);

const outcomes = ({ runs }) =>
  runs.flatMap(({ environment, leaves }) => leaves.map(({ path, status }) => `${path} in ${environment}: ${status}`));
const okInReaders = (leaves) => READERS.flatMap((name) => leaves.map((leaf) => `${leaf} in ${name}: ok`));

test('the regions example has no problems, and its stages and regions are not checked by themselves', async () => {
  expect((await example('regions').ok('check')).all).toContain('3 leaves in 5 environments: no problems');
});

withEngine('the regions example comes up after its shared account, and goes down before it', async () => {
  const tree = example('regions');
  const deployed = () =>
    [...READERS, 'shared'].flatMap((name) => ['dns', 'network', 'app'].flatMap((leaf) => tree.resources(leaf, name)));

  // Each rollout names the shared account at the wrong end, so only the inputs can put it in its place.
  await tree.ok('plan -e dev-*,prod-*,shared --jobs 2');
  const up = await tree.json('apply -e dev-*,prod-*,shared');
  expect(outcomes(up)).toEqual(['dns in shared: ok', ...okInReaders(['network', 'app'])]);

  for (const [name, app] of Object.entries(APPS)) {
    expect(tree.outputs('app', name)).toEqual({ app });
    expect(tree.outputs('network', name).subnets[0].cidr).toBe(name.endsWith('-eu') ? '10.1.0.0/24' : '10.2.0.0/24');
    expect(tree.resources('dns', name)).toEqual([]);
  }
  const standing = deployed();

  const refusal = await tree.refused('destroy -e shared -y');
  for (const name of READERS) expect(refusal).toContain(`app in ${name} is still deployed`);
  expect(tree.resources('dns', 'shared')).toEqual(['zone']);

  await tree.ok('plan --destroy -e shared,dev-*,prod-* --jobs 2');
  expect(await tree.refused('apply -e shared,dev-*,prod-* --confirm prod-eu')).toContain('--confirm prod-us');
  expect(deployed()).toEqual(standing);

  const down = await tree.json('apply -e shared,dev-*,prod-* --confirm prod-eu,prod-us');
  expect(outcomes(down)).toEqual([...okInReaders(['app', 'network']), 'dns in shared: ok']);
  expect(deployed()).toEqual([]);
});
