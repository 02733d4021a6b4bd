import type { Reference, Tf } from 'colonize-terraform';

// A reusable group is a plain function.
export function network(tf: Tf, region: string): Reference {
  return tf.resource('terraform_data', `network_${region}`, { input: { zone: `${region}-a` } });
}
