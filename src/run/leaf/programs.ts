import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { originOf } from '../../compose/generated/source-map.js';
import { shellWord } from '../../compose/shell/quote.js';
import { fail } from '../../diagnostics/diagnostic.js';
import { refuseHiddenDestroy } from '../../engine/arguments.js';
import { documentIn } from '../../engine/json.js';
import { runProcess, type Exit, type OutputMode } from '../../engine/process.js';
import { retryPattern } from '../../project/settings-file.js';
import { removeIfPresent } from '../../workdir/disk.js';
import { describeHolder, ENGINE_HOLDER } from '../../workdir/lock.js';
import { writePrivately } from '../../workdir/records.js';
import type { Job } from './leaf-run.js';

export const SHELL = process.platform === 'win32' ? 'sh' : '/bin/sh';

export interface Program {
  /** As the user would type it. */
  readonly name: string;
  readonly path?: string;
  readonly args: readonly string[];
  /** `progress` shows all of it on stderr. `capture` shows nothing. `inherit` hands over the terminal. */
  readonly output?: 'shown' | 'progress' | 'capture' | 'inherit';
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
}

export interface ProcessResult extends Exit {
  /** Such as `terraform plan`. */
  readonly title: string;
  /** What was shown, without colour or secrets. */
  readonly text: string;
}

export function commandLine(name: string, args: readonly string[]): string {
  return [name, ...args].map(shellWord).join(' ');
}

/** Runs a program in the leaf. Its failure is for the caller to judge. */
export async function runProgram(
  job: Job,
  { name, path = name, args, output = 'shown', env, cwd = job.folder }: Program,
): Promise<ProcessResult> {
  const { redactor, engine } = job.session;
  const text = `(cd ${shellWord(cwd)} && ${commandLine(
    name,
    args.map((arg) => redactor.mask(arg)),
  )})`;
  job.log.add(`$ ${text}`);
  job.request.listener({ kind: 'command', path: job.path, text });
  const lines: string[] = [];
  const how: OutputMode =
    output === 'capture' || output === 'inherit'
      ? { kind: output }
      : {
          kind: 'lines',
          onLine: (line, stream) => lines.push(job.say(line, output === 'progress' ? 'stderr' : stream)),
        };
  const title = path === engine.path ? `${basename(name)} ${args[0] ?? ''}` : name;
  const holds = output !== 'capture';
  const exit = await runProcess({ file: path, args, cwd, env: { ...job.env, ...env } }, how, {
    interrupt: job.interrupt,
    signalGroup: path !== engine.path,
    onStart: (pid) => holds && writePrivately(job.folder, ENGINE_HOLDER, describeHolder(pid, title)),
  });
  if (holds) removeIfPresent(join(job.folder, ENGINE_HOLDER));
  return {
    ...exit,
    title,
    text: stripVTControlCharacters(output === 'capture' ? redactor.mask(exit.stderr) : lines.join('\n')),
  };
}

export async function runEngine(
  job: Job,
  args: readonly string[],
  options: Omit<Program, 'name' | 'args'> = {},
): Promise<ProcessResult> {
  const { name, path } = job.session.engine;
  refuseHiddenDestroy(job.env);
  // In automation, the engine leaves out its advice on which command to type next.
  const env = { ...(options.output !== 'inherit' && { TF_IN_AUTOMATION: '1' }), ...options.env };
  const ran = await runProgram(job, { ...options, name, path, args, env });
  if (ran.code !== 0 && options.output !== 'capture') sayOrigins(job, ran.text);
  return ran;
}

/** The engine names lines of generated files. The user needs the lines that those came from. */
function sayOrigins(job: Job, text: string): void {
  const { files, leaf } = job;
  const places = new Set<string>();
  for (const [, name, line] of text.matchAll(/(?:\bon |\bat )(\S+?)(?: line |:)(\d+)/g)) {
    const file = files.find((candidate) => candidate.name === name);
    const origin = file && originOf(leaf, file, Number(line));
    if (origin) places.add(`${name} line ${line} comes from ${origin}`);
  }
  for (const place of places) job.say(place);
}

export function requireSuccess(job: Job, ran: ProcessResult, what = ran.title): ProcessResult {
  if (ran.code === 0) return ran;
  if (job.interrupt.aborted) fail({ message: `${what} was interrupted.`, fix: 'Run the command again to go on.' });
  const cause =
    /^\W*Error: (.+)/m.exec(ran.text)?.[1] ?? (ran.signal ? `it was ended by ${ran.signal}` : `exit code ${ran.code}`);
  return fail({
    path: job.path,
    message: `${what} failed in ${job.path}: ${cause.replace(/[.:]$/, '')}.`,
    fix: `Mend what it reports above. The log is ${job.logPath}.`,
  });
}

/** Runs the engine for what it prints, which is shown only if it fails. */
export async function captureEngine(job: Job, args: readonly string[], cwd?: string): Promise<string> {
  const ran = await withRetries(job, () => runEngine(job, args, { output: 'capture', cwd }));
  if (ran.code !== 0) {
    for (const line of ran.text.trimEnd().split('\n')) job.say(line);
    sayOrigins(job, ran.text);
  }
  return documentIn(requireSuccess(job, ran).stdout);
}

/** Tries again for as long as the leaf's `retries` allow. `attempt` is told how many tries came before. */
export async function withRetries(
  job: Job,
  attempt: (failures: number) => Promise<ProcessResult>,
): Promise<ProcessResult> {
  const { attempts = 1, on, delay = 0 } = job.settings.retries ?? {};
  for (let failures = 0; ;) {
    const ran = await attempt(failures++);
    // The engine wraps and frames its errors, which would keep a pattern with a space from matching.
    const texts = [ran.text, ran.text.replace(/\s*\n[│\s]*/g, ' ')];
    const matches = on?.some((pattern) => texts.some((text) => retryPattern(pattern).test(text))) ?? true;
    // Any code but 1 is a crash, after which the state may not know all that was done.
    if (ran.code !== 1 || failures >= attempts || !matches || job.interrupt.aborted) return ran;
    job.say(`${ran.title} failed; trying again (${failures + 1} of ${attempts}).`);
    await sleep(delay * 1000, undefined, { signal: job.interrupt }).catch(() => undefined);
  }
}
