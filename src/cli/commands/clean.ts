import type { Command } from 'commander';
import { counted } from '../../diagnostics/suggest.js';
import { treeAt } from '../../project/scope.js';
import { leavesOf } from '../../project/tree.js';
import { cleanLeaf } from '../../workdir/clean.js';
import type { Invocation } from '../invocation.js';
import { define, withJson } from '../options.js';

export function cleanCommand(program: Command, invocation: Invocation): void {
  withJson(
    define(program, 'clean [paths...]', 'remove generated files, saved plans and .terraform, but never state', [
      'clean',
      'clean app/web',
    ]),
  ).action(() => {
    const { project, problems } = invocation;
    const leaves = leavesOf(treeAt(project, invocation.here, undefined, problems)).map((leaf) =>
      cleanLeaf(project, leaf),
    );
    invocation.result({ command: 'clean', leaves }, () => `Cleaned ${counted(leaves.length, 'leaf', 'leaves')}.\n`);
  });
}
