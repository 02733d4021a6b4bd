import { join } from 'node:path';
import { secretsInVariable } from '../../compose/secrets/find.js';
import { ColonizeError, fail } from '../../diagnostics/diagnostic.js';
import { placeOf } from '../../diagnostics/source.js';
import { Exact, printJson } from '../../hcl/json.js';
import { asText, type Value } from '../../hcl/value.js';
import type { Phase, Step } from '../../project/settings-file.js';
import { hooksFor, type Hook } from '../../project/settings.js';
import { readIfPresent, removeIfPresent } from '../../workdir/disk.js';
import { RECORDS_FOLDER, writePrivately } from '../../workdir/records.js';
import type { Job } from './leaf-run.js';
import { requireSuccess, runProgram, SHELL } from './programs.js';

const EXPORT_FILE = `${RECORDS_FOLDER}/export`;
/** Linux refuses to start a program with a variable over 128 KiB. */
const LONGEST_VARIABLE = 30_000;

/** With -e, a check that fails on the first of several lines fails the hook. */
export const hookArguments = ({ run }: Hook): string[] => ['-e', '-c', run];

/** Each value as `TF_VAR_name`: text as it is, and anything else as JSON. */
export function valueVariables({ composed, inputs = [] }: Job): Record<string, string> {
  const values: [string, Value][] = [
    ...[...(composed?.values.values() ?? [])].map(({ name, value }): [string, Value] => [name, value]),
    ...inputs.map(({ input, value }): [string, Value] => [input.name, value]),
  ];
  const texts = values.map(
    ([name, value]) => [`TF_VAR_${name}`, asText(value) ?? printJson(new Exact(value), null)] as const,
  );
  return Object.fromEntries(texts.filter(([, text]) => text.length <= LONGEST_VARIABLE && !text.includes('\0')));
}

function takeExports(job: Job, text: string, { at }: Hook): void {
  text.split(/\r?\n/).forEach((line, index) => {
    if (/^\s*(#|$)/.test(line)) return;
    const [, name = '', value = ''] =
      /^(?:export )?([A-Za-z_][\w-]*)=([^\0]*)$/.exec(line) ??
      fail({
        at,
        message: `Line ${index + 1} of what this hook wrote to $COLONIZE_EXPORT is not NAME=value.`,
        fix: 'Write one NAME=value a line, without quotes.',
      });
    job.exported[name] = value;
    job.session.redactor.add(secretsInVariable(job.project.config, job.composed?.variables, name, value));
  });
}

async function runHook(job: Job, hook: Hook, when: string): Promise<void> {
  const file = join(job.folder, EXPORT_FILE);
  writePrivately(job.folder, EXPORT_FILE, '');
  try {
    const env = { ...valueVariables(job), ...job.exported, COLONIZE_EXPORT: file };
    const ran = await runProgram(job, { name: 'sh', path: SHELL, args: hookArguments(hook), env });
    requireSuccess(job, ran, `The ${when} hook at ${placeOf(hook.at)}`);
    takeExports(job, readIfPresent(file) ?? '', hook);
  } finally {
    removeIfPresent(file);
  }
}

/** Runs the hooks of one moment, from the root to the leaf. The first that fails ends it. */
export function runHooks(job: Job, phase: Phase, step: Step): Promise<void> {
  return job.once(`${phase} ${step}`, async () => {
    for (const hook of hooksFor(job.settings, phase, step)) await runHook(job, hook, `${phase}-${step}`);
  });
}

/** If `work` fails, the step's `failed` hooks run, and the failure stands whatever they do. */
export async function withFailedHooks<T>(job: Job, step: Step, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (job.interrupt.aborted) throw error;
    await runHooks(job, 'failed', step).catch((second: unknown) => {
      if (!(second instanceof ColonizeError)) throw second;
      for (const diagnostic of second.diagnostics) job.session.tell({ ...diagnostic, severity: 'warning' }, job.path);
    });
    throw error;
  }
}
