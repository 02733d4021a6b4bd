import { GENERAL_ARGUMENTS, keepingFlags, variableFor } from './ambient-arguments.js';
import { appliesSavedPlan, hasFlag, needsValues, operandsOf, VALUE_FLAGS } from './arguments.js';

export interface EngineCall {
  /** The subcommand, and the arguments that are its own. */
  readonly args: readonly string[];
  /** `user`: typed after `tf --`. `step`: a step of a run, with its output shown. `hidden`: only colonize reads it. */
  readonly by: 'user' | 'step' | 'hidden';
  /** For a plan: end with 2 if it has changes. It is asked for in the environment, so that a printed command stays fit to paste. */
  readonly detailedExit?: boolean;
}

export interface CallSetting {
  readonly colour: boolean;
  /** The generated files that hold the leaf's values. */
  readonly valuesFiles: readonly string[];
  /** `-var` flags for the composed values that no file may hold. The apply of a saved plan takes them too. */
  readonly unwritten?: readonly string[];
  readonly env: NodeJS.ProcessEnv;
  readonly isOpenTofu: boolean;
}

export interface EngineCommand {
  readonly args: readonly string[];
  /** What to change in the engine's environment. */
  readonly env: Readonly<Record<string, string>>;
}

const ASKING_COMMANDS = ['init', 'plan', 'apply'];
const COLOURED_COMMANDS = [...ASKING_COMMANDS, 'validate', 'get'];

function manners({ by }: EngineCall, command: string, colour: boolean): string[] {
  if (by === 'user') return [];
  const isPlain = by === 'hidden' || !colour;
  return [
    ...(ASKING_COMMANDS.includes(command) ? ['-input=false'] : []),
    ...(isPlain && COLOURED_COMMANDS.includes(command) ? ['-no-color'] : []),
  ];
}

/** The values files load by themselves. They are named too, as only then do they beat a leaf's own `*.auto.tfvars`. */
function values({ args }: EngineCall, { valuesFiles, unwritten = [] }: CallSetting): string[] {
  if (!needsValues(args) || hasFlag(args, ['chdir'])) return [];
  const files = appliesSavedPlan(args) ? [] : valuesFiles;
  return [...files.map((file) => `-var-file=${file}`), ...unwritten];
}

/** `TF_CLI_ARGS*` are written for the commands that the user knows of. Any other gets only what it cannot do without. */
function ambient({ args, by }: EngineCall, command: string, { env, isOpenTofu }: CallSetting): Record<string, string> {
  if (by === 'user' || (by === 'step' && ASKING_COMMANDS.includes(command))) return {};
  // OpenTofu evaluates variables in backends, module sources and encryption, so each of its commands takes values.
  const needed = isOpenTofu || command === 'plan' || command === 'init' ? VALUE_FLAGS : [];
  const flags = command === 'init' ? [...needed, 'backend-config'] : needed;
  const names = by === 'hidden' ? [GENERAL_ARGUMENTS, variableFor(args)] : [GENERAL_ARGUMENTS];
  return Object.fromEntries(names.flatMap((name) => (env[name] ? [[name, keepingFlags(env[name], flags)]] : [])));
}

/** What the engine is given, for every subcommand. The call's own arguments come last, so that they win. */
export function engineCommand(call: EngineCall, setting: CallSetting): EngineCommand {
  const [command = ''] = operandsOf(call.args);
  const added = [...manners(call, command, setting.colour), ...values(call, setting)];
  const env = ambient(call, command, setting);
  const own = variableFor(call.args);
  if (call.detailedExit) env[own] = `${env[own] ?? setting.env[own] ?? ''} -detailed-exitcode`.trim();
  return { args: call.args.toSpliced(call.args.indexOf(command) + 1, 0, ...added), env };
}
