import type { RunResult } from '../run/leaf/events.js';
import type { Request } from '../run/leaf/request.js';
import type { Invocation } from './invocation.js';
import type { RunOptions } from './runner.js';

/** The action of a command that runs the engine. All that takes is loaded only now, so that other commands start quickly. */
export function runAction<Options extends RunOptions>(
  invocation: Invocation,
  work: (request: Request, options: Options) => Promise<RunResult>,
): (paths: string[], options: Options) => Promise<void> {
  return async (paths, options) =>
    (await import('./runner.js')).runCommand(invocation, paths, options, (request) => work(request, options));
}
