import { Command, CommanderError } from 'commander';
import { ColonizeError } from '../diagnostics/diagnostic.js';
import { errorCode, isSystemError, systemProblem } from '../diagnostics/system.js';
import { COMMANDS } from './commands/index.js';
import { VERSION } from './commands/version.js';
import { Invocation } from './invocation.js';

const EXAMPLES = `
Examples:
  colonize init
  colonize generate branch app --leaves network,web
  colonize prep -e dev`;

/** The Go tool's spellings: `-environment=dev`, `-environment dev` and `-e=dev`. */
function modernised(arg: string): string {
  return arg.replace(/^-environment(?==|$)|^-e(?==)/, '--environment');
}

export function createProgram(invocation: Invocation): Command {
  const program = new Command('colonize')
    .description('Run the same plain Terraform in several environments.')
    .version(VERSION, '--version', 'print the version')
    .option('-e, --environment <name>', 'the environment (or COLONIZE_ENVIRONMENT)')
    .option('-C <dir>', 'act as if started in this folder')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('  fix: Run the command with --help to see what it takes.')
    .addHelpText('after', EXAMPLES)
    .exitOverride()
    .hook('preAction', (_, command) => invocation.begin(command));
  for (const register of COMMANDS) register(program, invocation);
  return program;
}

export async function main(argv: readonly string[]): Promise<void> {
  // A reader that leaves early, such as `| head`, must not stop the work or strand a lock.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error) => {
      if (errorCode(error) !== 'EPIPE') process.exitCode ||= 1;
    });
  }
  const cut = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const invocation = new Invocation(argv.slice(cut + 1));
  try {
    await createProgram(invocation).parseAsync(argv.slice(0, cut).map(modernised), { from: 'user' });
    invocation.showProblems();
  } catch (error) {
    process.exitCode = await exitCodeFor(error, invocation);
  }
}

async function exitCodeFor(error: unknown, invocation: Invocation): Promise<number> {
  if (error instanceof CommanderError) return error.exitCode;
  if (isSystemError(error))
    invocation.problems.error(systemProblem(error, error.syscall ?? 'use', error.path ?? 'a file'));
  else if (error instanceof ColonizeError) invocation.problems.absorb(error);
  else if ((await import('./prompt.js')).isPromptInterrupt(error)) return 130;
  else throw error;
  invocation.showFailure();
  return 1;
}
