import { resolve } from 'node:path';
import type { Command } from 'commander';
import { fail } from '../../diagnostics/diagnostic.js';
import type { RunResult } from '../../run/leaf/events.js';
import { readLastRun } from '../../workdir/last-run.js';
import type { Invocation } from '../invocation.js';
import { collect, define, formatOption } from '../options.js';

async function subject(invocation: Invocation, files: readonly string[]): Promise<RunResult> {
  if (files.length === 0)
    return (
      readLastRun<RunResult>(invocation.project.root) ??
      fail({ message: 'There is no run to report.', fix: 'Run "colonize plan" first, or name a bundle.' })
    );
  const { readBundles, plannedIn } = await import('../../run/bundle/format.js');
  return plannedIn(readBundles(files.map((file) => resolve(invocation.folder, file))));
}

export function reportCommand(program: Command, invocation: Invocation): void {
  define(program, {
    name: 'report [bundles...]',
    description: 'describe the last run, or the plans in bundles',
    examples: ['report | gh pr comment --body-file -', 'report plan.bundle --format junit'],
    options: ['json'],
  })
    .option('--bundle <file>', 'the same as naming it (repeatable)', collect)
    .addOption(formatOption('markdown', 'json', 'junit'))
    .action(async (files: string[], { format, bundle = [] }: { format: string; bundle?: string[] }) => {
      const [{ runData }, { renderRunMarkdown }, { renderRunJunit }] = await Promise.all([
        import('../../report/run.js'),
        import('../../report/run-markdown.js'),
        import('../../report/run-junit.js'),
      ]);
      const result = await subject(invocation, [...files, ...bundle]);
      if ((invocation.environmentName ?? result.environment) !== result.environment) {
        fail({
          message: `That ${result.command} was in ${result.environment}, not in ${invocation.environmentName}.`,
          fix: 'Run the command that you want a report of, and then report.',
        });
      }
      invocation.result(runData(result, true), () => (format === 'junit' ? renderRunJunit : renderRunMarkdown)(result));
    });
}
