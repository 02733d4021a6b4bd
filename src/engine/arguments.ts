import { fail } from '../diagnostics/diagnostic.js';

export interface PlanArguments {
  readonly out: string;
  readonly valuesFiles: readonly string[];
  readonly destroy: boolean;
  readonly extra: readonly string[];
}

const colourless = (colour: boolean): string[] => (colour ? [] : ['-no-color']);

export function initArguments(colour: boolean, extra: readonly string[]): string[] {
  return ['init', '-input=false', ...colourless(colour), ...extra];
}

/** The values files are named although they load by themselves: that way they also beat a leaf's own `*.auto.tfvars`. */
export function planArguments(colour: boolean, { out, valuesFiles, destroy, extra }: PlanArguments): string[] {
  return [
    'plan',
    '-input=false',
    ...colourless(colour),
    ...valuesFiles.map((file) => `-var-file=${file}`),
    `-out=${out}`,
    ...(destroy ? ['-destroy'] : []),
    ...extra,
  ];
}

export function applyArguments(colour: boolean, plan: string, extra: readonly string[]): string[] {
  return ['apply', '-input=false', ...colourless(colour), ...extra, plan];
}

export function plainArguments(colour: boolean, command: readonly string[], extra: readonly string[]): string[] {
  return [...command, ...colourless(colour), ...extra];
}

const flagName = (arg: string): string | undefined => /^--?([a-z-]+)/.exec(arg)?.[1];
const isDestroyFlag = (arg: string): boolean => /^--?destroy(=(true|t|1))?$/i.test(arg);

/** Splits off `-destroy`, which decides the order of the leaves, and refuses what would take a plan out of colonize's hands. */
export function readPlanExtras(extra: readonly string[]): { destroy: boolean; extra: string[] } {
  for (const arg of extra) {
    if (flagName(arg) === 'out')
      fail({
        message: 'Colonize saves each plan itself, so -out cannot be passed on.',
        fix: 'Find the latest plan at terraform.tfplan in each leaf.',
      });
    if (flagName(arg) === 'detailed-exitcode')
      fail({ message: '-detailed-exitcode cannot be passed on.', fix: 'Put --detailed-exitcode before the --.' });
  }
  return { destroy: extra.some(isDestroyFlag), extra: extra.filter((arg) => !isDestroyFlag(arg)) };
}

const ALSO_FOR_APPLY = ['lock', 'lock-timeout', 'parallelism', 'no-color', 'compact-warnings'];

function withFlags(extra: readonly string[], wanted: (name: string) => boolean): string[] {
  let keep = false;
  return extra.filter((arg) => (keep = arg.startsWith('-') ? wanted(flagName(arg) ?? '') : keep));
}

/** Of the arguments for a command that plans and then applies, those that the apply of a saved plan takes too. */
export function forApply(extra: readonly string[]): string[] {
  return withFlags(extra, (name) => ALSO_FOR_APPLY.includes(name));
}

export function withoutApplyOptions(extra: readonly string[]): string[] {
  return withFlags(extra, (name) => !ALSO_FOR_APPLY.includes(name));
}

/** With a saved plan, the engine would ignore these and apply all of it. */
export function refusePlanOptions(extra: readonly string[]): void {
  const [arg] = withFlags(extra, (name) => ['target', 'exclude', 'replace', 'destroy', 'refresh-only'].includes(name));
  if (arg)
    fail({
      message: `-${flagName(arg)} shapes a plan, and cannot change one that is saved.`,
      fix: 'Give it to "colonize plan", or add --replan.',
    });
}

/** Whether a free-form engine command evaluates the configuration. */
export function needsValues(args: readonly string[]): boolean {
  return ['plan', 'apply', 'destroy', 'refresh', 'import', 'console', 'test'].includes(
    args.find((arg) => !arg.startsWith('-')) ?? '',
  );
}

/** The files named with `-var-file`. */
export function varFilesIn(extra: readonly string[]): string[] {
  return extra.flatMap((arg, index) =>
    flagName(arg) === 'var-file' ? (arg.split(/=(.*)/)[1] ?? extra[index + 1] ?? []) : [],
  );
}

/** What a free-form engine command does. */
export function natureOf(args: readonly string[]): 'destroys' | 'reads' | 'other' {
  const [command = '', second = ''] = args.filter((arg) => !arg.startsWith('-'));
  if (command === 'destroy' || (command === 'apply' && args.some(isDestroyFlag))) return 'destroys';
  const reads = ['plan', 'validate', 'output', 'show', 'graph', 'providers', 'version', 'fmt', 'init', 'get'].includes(
    command,
  );
  return reads || (command === 'state' && ['list', 'show', 'pull'].includes(second)) ? 'reads' : 'other';
}

/** The engine adds these to its own arguments, where colonize would take a destroy for an ordinary plan. */
export function refuseHiddenDestroy(env: NodeJS.ProcessEnv): void {
  const name = ['TF_CLI_ARGS', 'TF_CLI_ARGS_plan', 'TF_CLI_ARGS_apply'].find((each) =>
    env[each]?.split(/[\s'"]+/).some(isDestroyFlag),
  );
  if (name)
    fail({
      message: `${name} holds -destroy, which would skip the order and the questions of a destroy.`,
      fix: 'Unset it, and use "colonize destroy" or "colonize plan --destroy".',
    });
}
