import { join } from 'node:path';
import { bareNode, BIN, colonize, floor, freshTree, medians, ratio, report, run } from './measure.mjs';
import { leafPath } from './tree.mjs';

export default async function () {
  let root;
  const times = await medians(5, {
    floor: () => floor(freshTree(1000)),
    first: () => colonize('prep -e dev', (root = freshTree(1000))),
    repeat: () => colonize('prep -e dev', root),
  });
  ratio('first prep of 1,000 leaves / floor', times.first, times.floor, '<= 3');
  ratio('repeat prep of 1,000 leaves / floor', times.repeat, times.floor, '<= 2');

  const preload = join(import.meta.dirname, 'peak-memory.cjs');
  const { stderr } = run(process.execPath, ['-r', preload, BIN, 'prep', '-e', 'dev'], freshTree(1000));
  report(
    'peak memory of a first prep of 1,000 leaves, MB',
    /peak-kilobytes (\d+)/.exec(stderr)[1] / 1024,
    '<= 250',
    '',
  );

  const one = await medians(21, { node: bareNode, prep: () => colonize('prep -e dev', join(root, leafPath(555))) });
  ratio('prep of one leaf / node -e 0', one.prep, one.node, '<= 2');

  const { large } = await medians(3, { large: () => colonize('prep -e dev', freshTree(10_000)) });
  ratio('first prep of 10,000 leaves / of 1,000', large, times.first, '<= 11');
}
