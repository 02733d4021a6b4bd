import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { define, RUN_OPTIONS } from '../options.js';
import type { RunOptions } from '../running.js';
import { selected, selectedInAny } from '../selecting.js';

interface Options extends RunOptions {
  readonly remoteStateAfterApply?: boolean;
  readonly bundle?: string[];
}

export function applyCommand(program: Command, invocation: Invocation): void {
  define(program, {
    name: 'apply [paths...]',
    description: 'apply the saved plans',
    examples: ['apply', 'apply -e prod app/web', 'apply -e dev --replan -y'],
    options: [...RUN_OPTIONS, 'dryRun', 'script', 'accept', 'destroying'],
  })
    .option('--replan', 'plan the leaves that need it, show each plan and ask')
    .option('-s, --remote-state-after-apply', 'run the setup script after each apply')
    .action(async (paths: string[], options: Options) => {
      const [{ runCommand }, { apply }, { plannedEnvironment }] = await Promise.all([
        import('../running.js'),
        import('../../run/apply.js'),
        import('../../run/seals.js'),
      ]);
      if (invocation.environmentName === undefined) {
        invocation.assume(
          plannedEnvironment(
            invocation.project,
            (await selectedInAny(invocation, paths, { ...options, changed: undefined })).leaves,
          ),
        );
      }
      await runCommand(invocation, await selected(invocation, paths, options), options, (request) =>
        apply(request, { replan: options.replan, scriptAfter: options.remoteStateAfterApply }),
      );
    });
}
