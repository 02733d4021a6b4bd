import type { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import type { Invocation } from '../invocation.js';
import { define, withJson } from '../options.js';

export const VERSION: string = manifest.version;

export function versionCommand(program: Command, invocation: Invocation): void {
  withJson(define(program, 'version', 'print the version', ['version'])).action(() =>
    invocation.result({ version: VERSION }, () => `colonize ${VERSION}\n`),
  );
}
