import { appendFileSync } from 'node:fs';
import { parseVars } from '../compose/values/command-line.js';
import { systemProblem } from '../diagnostics/system.js';
import type { Environment } from '../project/environment-names.js';
import { Progress } from '../report/progress.js';
import { renderRunMarkdown } from '../report/run-markdown.js';
import { question, renderApproval, renderDryRun, renderRun, runData } from '../report/run.js';
import type { RunEvent, RunResult } from '../run/leaf/events.js';
import type { Approval, Request } from '../run/leaf/request.js';
import { removeLastRun, writeLastRun } from '../workdir/last-run.js';
import type { Invocation } from './invocation.js';
import { ask, isPromptInterrupt } from './prompt.js';
import { selected, type Selected, type SelectionOptions } from './selection.js';
import { STDERR } from './streams.js';

export interface RunOptions extends SelectionOptions {
  readonly var?: string[];
  readonly jobs?: number;
  readonly keepGoing?: boolean;
  readonly verbose?: boolean;
  readonly dryRun?: boolean;
  readonly skipRemote?: boolean;
  readonly accept?: boolean;
  readonly confirm?: string;
  readonly force?: boolean;
  readonly detailedExitcode?: boolean;
  readonly destroy?: boolean;
  readonly upgrade?: boolean;
  readonly replan?: boolean;
  readonly cached?: boolean;
  readonly remoteStateAfterApply?: boolean;
}

const REDRAW_MS = 200;
/** The commands that `report` describes. */
const REPORTED = ['plan', 'apply', 'destroy', 'drift', 'validate', 'preflight', 'bootstrap'];
/** The commands whose stdout is something other than a table. */
const OWN_OUTPUT = ['tf', 'exec', 'output', 'prep'];

/** The command line's side of a run: it listens, asks, and ends with a table and an exit code. */
export class Runner {
  readonly request: Request;

  constructor(
    private readonly invocation: Invocation,
    private readonly options: RunOptions,
    selection: Selected<Environment>,
  ) {
    const { command, project, passed, json } = invocation;
    // A run that is refused must not leave an earlier one to be reported in its place.
    if (REPORTED.includes(command) && !options.dryRun) removeLastRun(project.root);
    const quiet = command === 'output' || command === 'prep';
    const keepsStdout = json || quiet;
    const progress = new Progress({
      write: (stream, text) => (stream === 'stdout' && !keepsStdout ? invocation.print(text) : invocation.tell(text)),
      style: invocation.errStyle,
      size: () => (STDERR.isTTY && process.env.TERM !== 'dumb' ? process.stderr : undefined),
      now: () => performance.now(),
      verbose: options.verbose ?? false,
      quiet,
      groups: process.env.GITHUB_ACTIONS === 'true' && !OWN_OUTPUT.includes(command),
    });
    setInterval(() => progress.redraw(), REDRAW_MS).unref();
    invocation.interrupt.addEventListener('abort', () => {
      progress.listener({
        kind: 'output',
        path: undefined,
        stream: 'stderr',
        line: 'Interrupted. Waiting for what is running to save its state; nothing new will start.',
      });
    });
    this.request = {
      command,
      project,
      passed,
      environment: selection.environment,
      graph: selection.graph(),
      leaves: selection.leaves,
      vars: parseVars(options.var ?? []),
      wording: selection.wording,
      concurrency: options.jobs,
      keepGoing: options.keepGoing,
      skipScript: options.skipRemote,
      force: options.force,
      colour: (keepsStdout ? invocation.errStyle : invocation.outStyle).isColorSupported,
      consent: { accept: options.accept, confirm: options.confirm, ask: (approval) => this.ask(approval) },
      interrupt: invocation.interrupt,
      listener: (event) => this.wasShown(event) || progress.listener(event),
    };
    invocation.showProblems();
  }

  /** Prep checks its leaves before it starts any process, and the run that starts them checks them again. */
  private wasShown(event: RunEvent): boolean {
    return event.kind === 'problem' && this.invocation.problems.has(event.diagnostic);
  }

  private async ask(approval: Approval): Promise<string> {
    const { invocation } = this;
    invocation.tell(renderApproval(approval, invocation.errStyle));
    try {
      return await ask({ message: question(approval), otherwise: `Add ${approval.flag}.` }, invocation.interrupt);
    } catch (error) {
      if (!isPromptInterrupt(error)) throw error;
      invocation.stop('SIGINT');
      return '';
    }
  }

  /** Keeps the result for `report`. A run that has done its work does not fail for want of that. */
  private record(result: RunResult): void {
    const { GITHUB_ACTIONS, GITHUB_STEP_SUMMARY } = process.env;
    try {
      if (GITHUB_ACTIONS === 'true' && GITHUB_STEP_SUMMARY)
        appendFileSync(GITHUB_STEP_SUMMARY, `${renderRunMarkdown(result)}\n`);
      writeLastRun(this.request.project.root, result);
    } catch (error) {
      this.invocation.problems.warn(systemProblem(error, 'write', 'the report of this run'));
    }
  }

  setExitCode({ command, leaves }: RunResult): void {
    const planning = command === 'plan' || command === 'drift';
    const failed = leaves.some(({ status }) => status !== 'ok' && !(planning && status === 'deferred'));
    const changes = leaves.some(({ status, plan }) => status === 'deferred' || plan?.hasChanges);
    const isAsked = this.options.detailedExitcode || command === 'drift';
    const saysChanges = (changes && isAsked) || leaves.some(({ exitCode }) => exitCode === 2);
    if (failed) process.exitCode = 1;
    else process.exitCode = saysChanges ? 2 : 0;
  }

  finish(result: RunResult): void {
    const { invocation } = this;
    if (REPORTED.includes(result.command)) this.record(result);
    if (OWN_OUTPUT.includes(result.command) && !invocation.json)
      invocation.tell(renderRun(result, invocation.errStyle));
    else invocation.result(runData(result), (style) => renderRun(result, style));
    this.setExitCode(result);
  }

  /** Ends a second run of the same command, whose result is not what goes to stdout. */
  finishAside(result: RunResult): void {
    if (result.leaves.length > 0) this.invocation.tell(renderRun(result, this.invocation.errStyle));
    this.setExitCode(result);
  }

  async dryRun(): Promise<void> {
    const { command, environment } = this.request;
    const leaves = await (
      await import('../run/preview/dry-run.js')
    ).dryRun(this.request, { ...this.options, scriptAfter: this.options.remoteStateAfterApply });
    this.invocation.result({ command, environment: environment.name, dryRun: true, leaves }, () =>
      renderDryRun(leaves),
    );
  }
}

export async function runCommand(
  invocation: Invocation,
  paths: readonly string[],
  options: RunOptions,
  work: (request: Request) => Promise<RunResult>,
): Promise<void> {
  const runner = new Runner(invocation, options, await selected(invocation, paths, options));
  if (options.dryRun) return runner.dryRun();
  runner.finish(await work(runner.request));
}
