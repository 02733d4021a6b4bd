import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { bareNode, BIN, ENV, freshTree, medians, ratio } from './measure.mjs';
import { leafPath, writeFiles } from './tree.mjs';

/** The dashboard on a pseudo-terminal of 160x50, which `script` provides. */
function dashboard(cwd) {
  const command = `stty cols 160 rows 50; exec '${process.execPath}' '${BIN}' ui -e dev`;
  const child = spawn('script', ['-qefc', command, '/dev/null'], { cwd, env: { ...ENV, TERM: 'xterm' } });
  /** Sends keys, and gives the time until the screen has drawn some text. */
  const until = (text, keys = '') =>
    new Promise((resolve) => {
      const start = performance.now();
      let seen = '';
      const look = (chunk) => {
        if (!(seen += chunk).includes(text)) return;
        child.stdout.off('data', look);
        resolve(performance.now() - start);
      };
      child.stdout.on('data', look);
      child.stdin.write(keys);
    });
  return { until, end: (keys) => (child.stdin.write(keys), once(child, 'exit')) };
}

export default async function () {
  if (process.platform !== 'linux' || spawnSync('terraform', ['version'], { env: ENV }).status !== 0)
    return console.log('SKIPPED: these figures need Linux and terraform.');
  const root = freshTree(1000);
  const first = await medians(7, {
    node: bareNode,
    async screen() {
      const ui = dashboard(root);
      const ms = await ui.until('leaf0');
      await ui.until('not planned');
      await ui.end('q');
      return ms;
    },
  });
  ratio('first screen on 1,000 leaves / node -e 0', first.screen, first.node, '<= 12');

  const stream = 'for part in $(seq 100); do seq -f "line %g of a log that streams" 500; sleep 0.05; done';
  writeFiles(root, {
    [join(leafPath(0), 'env', 'settings.yaml')]: JSON.stringify({ hooks: [{ before: ['prep'], run: stream }] }),
  });
  const ui = dashboard(root);
  await ui.until('not planned');
  await ui.until('that streams', '3r');
  let selected = false;
  const keys = await medians(21, {
    async key() {
      await new Promise((resolve) => setTimeout(resolve, 100));
      selected = !selected;
      return ui.until(selected ? '1 selected' : '>     leaf0', ' ');
    },
  });
  await ui.until('1 ok');
  await ui.end('q');
  ratio('a key while 50,000 lines stream / node -e 0', keys.key, first.node, '<= 2');
}
