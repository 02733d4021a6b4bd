import type { Command } from 'commander';
import { counted } from '../../diagnostics/suggest.js';
import { clean } from '../../run/prep/prep.js';
import type { Invocation } from '../invocation.js';
import { define } from '../options.js';
import { selectIn, type SelectionOptions } from '../selection.js';

export function cleanCommand(program: Command, invocation: Invocation): void {
  define(program, {
    name: 'clean [paths...]',
    description: 'remove generated files, saved plans and .terraform, but never state',
    examples: ['clean', 'clean app/web'],
    options: ['selection', 'json'],
  }).action(async (paths: string[], options: SelectionOptions) => {
    const selection = await selectIn(invocation, paths, options, () => undefined);
    const leaves = await clean(invocation.project, selection.leaves, invocation.here);
    for (const path of leaves.flatMap(({ kept }) => kept)) invocation.tell(`Kept ${path}: it holds state.\n`);
    invocation.result({ command: 'clean', leaves }, () => `Cleaned ${counted(leaves.length, 'leaf', 'leaves')}.\n`);
  });
}
