import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { colonize, ENV, medians, newFolder, ratio } from './measure.mjs';
import { writeFiles } from './tree.mjs';

const ENVIRONMENTS = Array.from({ length: 8 }, (_, index) => `account${index}`);

// It has a thread of its own, because this one is blocked while a command runs.
const SLOW_STATE_SERVER = `
  const state = JSON.stringify({ version: 4, serial: 1, lineage: 'bench', outputs: {}, resources: [] });
  const server = require('node:http').createServer((_, response) => setTimeout(() => response.end(state), 1000));
  server.listen(0, '127.0.0.1', () => require('node:worker_threads').parentPort.postMessage(server.address().port));
`;

/** A provisioner does not run in a plan, and an "external" data source takes turns, so the plan reads a slow state. */
function waitingLeaf(port) {
  const main = `data "terraform_remote_state" "wait" {
  backend = "http"
  config  = { address = "http://127.0.0.1:${port}/\${var.account}" }
}
`;
  return writeFiles(newFolder(), {
    '.colonize.yaml': '',
    'build_order.txt': 'baseline\n',
    'baseline/main.tf': main,
    ...Object.fromEntries(ENVIRONMENTS.map((name, index) => [`env/${name}.tfvars`, `account = ${index}\n`])),
  });
}

export default async function () {
  if (spawnSync('terraform', ['version'], { env: ENV }).status !== 0)
    return console.log('SKIPPED: these figures need terraform.');
  const server = new Worker(SLOW_STATE_SERVER, { eval: true });
  try {
    const [port] = await once(server, 'message');
    // A tree for each, so that neither is timed while it undoes the other's init.
    const [one, eight] = [1, 8].map((jobs) => {
      const root = waitingLeaf(port);
      const drift = () => colonize(`drift -e account* --jobs ${jobs}`, root);
      drift();
      return drift;
    });
    const times = await medians(3, { one, eight });
    ratio('drift in 8 waiting environments, --jobs 1 / --jobs 8', times.one, times.eight, '>= 3');
  } finally {
    await server.terminate();
  }
}
