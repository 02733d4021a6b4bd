import type { Program } from 'colonize-terraform';
import { network } from './network';

const program: Program = ({ tf, vars }) => {
  const size = tf.variant({ prod: 'large', default: 'small' });
  const servers = vars.regions.map((region: string) => {
    const { output } = network(tf, region);
    return tf.resource('terraform_data', `server_${region}`, { input: { size, name: `server.${output.zone}` } });
  });
  tf.output('servers', { value: servers.map((server: { output: unknown }) => server.output) });

  tf.transform('terraform_data', (body) => {
    body.input.owner = vars.owner;
  });
};

export default program;
