import { expect, test } from 'vitest';
import { example, withEngine } from '../support/project.js';

withEngine.each([
  ['small', 'web', { alerts: 'chat', name: 'web-dev-small' }],
  ['shop', 'services/web', { url: 'https://web.dev.example.com:443', replicas: ['dev-services-web-0'] }],
])('after prep, plain Terraform applies every leaf of %s', async (name, leaf, outputs) => {
  const tree = example(name);
  for (const { path } of (await tree.json('prep --environment=dev')).leaves) {
    await tree.engine(path, 'init');
    await tree.engine(path, 'apply -auto-approve');
  }
  expect(tree.outputs(leaf)).toEqual(outputs);
});

test('the AWS example preps, with a state key and tags for each environment', async () => {
  const tree = example('aws');
  await tree.ok('prep -e prod-eu');
  expect(tree.read('storage/_combined_backend_override.tf')).toMatch(
    /bucket += "example-state-222222222222"\n +key += "prod-eu\/storage.tfstate"/,
  );
  expect(tree.read('storage/_combined.tf')).toContain('aws_s3_bucket_versioning');
  expect((await tree.values('vpc', 'prod-eu')).tags).toEqual({
    ManagedBy: 'terraform',
    Backup: 'daily',
    Environment: 'prod-eu',
    Leaf: 'vpc',
  });
});
