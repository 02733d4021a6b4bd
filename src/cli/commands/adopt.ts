import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { define, RUN_OPTIONS } from '../options.js';
import { runAction } from '../run-action.js';
import type { RunOptions } from '../runner.js';

export function adoptCommand(program: Command, invocation: Invocation): void {
  define(program, {
    name: 'adopt [paths...]',
    description: "give an environment a leaf's plain terraform.tfstate, or the state at its former location",
    examples: ['adopt -e prod', 'adopt -e dev app/web --forget'],
    options: [...RUN_OPTIONS, 'script'],
  })
    .option('--forget', 'accept the new location as it is, and move nothing')
    .action(
      runAction<RunOptions & { forget?: boolean }>(invocation, async (request, { forget = false }) =>
        (await import('../../run/commands/adopt.js')).adopt(request, forget),
      ),
    );
}
