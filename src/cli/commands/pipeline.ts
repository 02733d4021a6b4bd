import { Argument, type Command } from 'commander';
import type { System } from '../../scaffold/pipeline.js';
import type { Invocation } from '../invocation.js';
import { define, wholeNumber } from '../options.js';
import { scopeOf, selected } from '../selection.js';

export function pipelineCommand(program: Command, invocation: Invocation): void {
  define(program, {
    name: 'pipeline',
    description: 'print a CI pipeline: check, plan, report, approve, apply',
    examples: [
      'pipeline github -e prod > .github/workflows/prod.yml',
      'pipeline gitlab -e prod --shards 4 > .gitlab-ci.yml',
      'pipeline concourse -e prod app',
    ],
    options: ['json'],
  })
    .addArgument(new Argument('<system>').choices(['github', 'gitlab', 'concourse']))
    .argument('[paths...]')
    .option('--shards <n>', 'spread the plan over this many machines', wholeNumber, 1)
    .option('--branch <name>', 'the branch whose commits are applied', 'main')
    .action(async (system: System, typed: string[], { shards, branch }: { shards: number; branch: string }) => {
      const { pipeline } = await import('../../scaffold/pipeline.js');
      const selection = await selected(invocation, typed, {});
      const { paths } = scopeOf(invocation, typed, {});
      const text = await pipeline(
        invocation.project,
        { system, shards, branch, paths, selection, environment: selection.environment },
        invocation.problems,
      );
      invocation.result({ system, environment: selection.environment.name, pipeline: text }, () => text);
    });
}
