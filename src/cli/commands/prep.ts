import type { Command } from 'commander';
import { parseVars } from '../../compose/command-line-values.js';
import { counted } from '../../diagnostics/suggest.js';
import { treeAt } from '../../project/scope.js';
import { leavesOf } from '../../project/tree.js';
import { prep } from '../../run/prep.js';
import type { Invocation } from '../invocation.js';
import { define, withJson, withVars } from '../options.js';

export function prepCommand(program: Command, invocation: Invocation): void {
  withJson(
    withVars(
      define(program, 'prep [paths...]', "write each leaf's generated files for an environment", [
        'prep -e dev',
        'prep -e prod app/web --var size=large',
      ]),
    ),
  )
    .option('--no-get', 'do not fetch modules')
    .action(async (paths: string[], options: { var?: string[]; get: boolean }) => {
      const { project, problems } = invocation;
      const near = paths.length > 0 ? paths.map((path) => invocation.pathOf(path)) : [invocation.here];
      const environment = invocation.environment(near);
      const leaves = near.flatMap((path) => leavesOf(treeAt(project, path, environment, problems)));
      const changes = await prep(
        project,
        { environment, leaves, vars: parseVars(options.var ?? []), getModules: options.get },
        problems,
      );
      invocation.result(
        { command: 'prep', environment: environment.name },
        () => `Prepared ${counted(changes.length, 'leaf', 'leaves')} for ${environment.name}.\n`,
      );
    });
}
