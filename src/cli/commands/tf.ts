import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { define, RUN_OPTIONS, type Definition } from '../options.js';
import { runAction } from '../run-action.js';

function register(program: Command, invocation: Invocation, definition: Definition): void {
  define(program, { ...definition, options: [...RUN_OPTIONS, 'dryRun', 'script', 'destroying'] })
    .usage('[options] [paths...] -- <command...>')
    .action(
      runAction(invocation, async (request, { jobs = 1 }) =>
        (await import('../../run/commands/tf.js')).passthrough(
          request,
          jobs > 1 || invocation.json ? 'shown' : 'inherit',
        ),
      ),
    );
}

export function tfCommand(program: Command, invocation: Invocation): void {
  register(program, invocation, {
    name: 'tf [paths...]',
    description: 'run any engine command in each leaf, prepped and initialised',
    examples: [
      'tf -e dev -- state list',
      'tf -e prod app/web -- import aws_s3_bucket.logs my-logs',
      'tf -e dev app/web -- console',
    ],
  });
}

export function execCommand(program: Command, invocation: Invocation): void {
  register(program, invocation, {
    name: 'exec [paths...]',
    description: 'run any program in each leaf, prepped and initialised',
    examples: ['exec -e dev -- tflint', `exec -e dev -- sh -c 'echo "$COLONIZE_LEAF"'`],
  });
}
