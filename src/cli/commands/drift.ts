import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { define, RUN_OPTIONS } from '../options.js';
import { runAction } from '../run-action.js';

export function driftCommand(program: Command, invocation: Invocation): void {
  define(program, {
    name: 'drift [paths...]',
    description: 'find changes made outside Terraform and code not yet applied; exit 2 on either',
    examples: ['drift -e prod --jobs 8 --keep-going'],
    options: [...RUN_OPTIONS, 'shard', 'dryRun', 'script'],
  }).action(runAction(invocation, async (request) => (await import('../../run/commands/drift.js')).drift(request)));
}
