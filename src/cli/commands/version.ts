import type { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import type { Invocation } from '../invocation.js';
import { define } from '../options.js';

export const VERSION: string = manifest.version;

export function versionCommand(program: Command, invocation: Invocation): void {
  define(program, {
    name: 'version',
    description: 'print the version',
    examples: ['version'],
    options: ['json'],
  }).action(() => invocation.result({ version: VERSION }, () => `colonize ${VERSION}\n`));
}
