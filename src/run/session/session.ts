import { availableParallelism } from 'node:os';
import { diagnosticsIn } from '../../diagnostics/system.js';
import { isProtected } from '../../project/environment-names.js';
import { checkConsent } from '../leaf/approval.js';
import type { Outcome, Result, RunResult } from '../leaf/events.js';
import { leafHandle, type LeafHandle, type LeafRun, type Turn } from '../leaf/leaf-run.js';
import { LeafRuns } from '../leaf/leaf-runs.js';
import type { Request } from '../leaf/request.js';
import { Run, type RunOptions } from '../leaf/run.js';
import { wavesOf, type Order } from '../order/queue.js';
import { settlePins } from '../steps/pins.js';
import { leavingAsFound } from '../steps/unselected-leaf.js';
import { schedule } from './scheduler.js';

export interface Stage {
  readonly name: string;
  /** `reads` changes no infrastructure, so the user may relax its order. */
  readonly nature: 'reads' | 'changes';
  readonly reverse?: boolean;
  /** One at a time whatever the graph allows, because each leaf may need the terminal. */
  readonly alone?: boolean;
}

/** One leaf's part of a stage. It may call `releaseDependents` when what is left is of no concern to later leaves. */
export type LeafWork = (leaf: LeafRun, releaseDependents: () => void) => Promise<Turn>;

export const succeeded = (leaf: LeafRun, reason?: string): Turn => ({ leaf, result: { status: 'ok', reason } });

export const allOk = (outcomes: readonly Outcome[]): boolean => outcomes.every(({ status }) => status === 'ok');

export function orderFor({ graph, leaves, concurrency }: Request, { nature, reverse }: Omit<Stage, 'name'>): Order {
  const direction = reverse ? 'reverse' : 'forward';
  if (nature === 'changes') return graph.order(leaves, 'bind', direction);
  return graph.order(leaves, concurrency === undefined ? 'sequence' : 'drop', direction);
}

/** The selected leaves of one environment, and the passes over them. */
export class Session {
  readonly request: Request;
  /** In run order. */
  readonly handles: readonly LeafHandle[];
  readonly leaves = new LeafRuns();
  private readonly spentMs = new Map<string, number>();

  constructor(readonly run: Run) {
    const { leaves, environment } = run.request;
    // Only a command that follows dependencies is stopped by a mistake in them.
    const graph = run.request.graph.orderable(leaves);
    this.request = { ...run.request, graph };
    checkConsent(run.request);
    this.handles = graph.inRunOrder(leaves).map((path) => leafHandle(run, { path, environment }));
  }

  leafAt(path: string): LeafRun | undefined {
    return this.leaves.get({ path, environment: this.request.environment });
  }

  async runStage(stage: Stage, work: LeafWork): Promise<Outcome[]> {
    const { request } = this;
    const { listener, interrupt, keepGoing = false } = request;
    const order = orderFor(request, stage);
    const jobs = stage.alone ? 1 : (request.concurrency ?? request.project.config.jobs ?? 2 * availableParallelism());
    const outcomes = new Map<string, Outcome>();
    const faults: unknown[] = [];
    const parallel = jobs > 1 && wavesOf(order).some((wave) => wave.length > 1);
    listener({ kind: 'stage', name: stage.name, leaves: order.leaves, parallel });
    await schedule(
      order,
      { jobs, keepGoing, interrupt, deferralBlocks: stage.nature === 'changes' },
      (path, releaseDependents) => this.runLeaf(this.leafAt(path)!, (leaf) => work(leaf, releaseDependents), faults),
      (path, result) => {
        const outcome = { path, ...result, ms: Math.round(this.spentMs.get(path) ?? 0) };
        outcomes.set(path, outcome);
        listener({ kind: 'end', outcome });
      },
    );
    // A fault of colonize's own waits until here, so that no engine is left running unattended.
    if (faults.length > 0) throw faults[0];
    return order.leaves.map((path) => outcomes.get(path)!);
  }

  private async runLeaf(leaf: LeafRun, work: (leaf: LeafRun) => Promise<Turn>, faults: unknown[]): Promise<Result> {
    const { path, transcript } = leaf;
    if (leaf.interrupt.aborted) return { status: 'skipped', reason: 'it was cancelled' };
    const started = performance.now();
    this.request.listener({ kind: 'start', path });
    try {
      const turn = await work(leaf);
      this.leaves.keep(turn.leaf);
      return turn.result;
    } catch (error) {
      const diagnostics = diagnosticsIn(error, path);
      if (!diagnostics) faults.push(error);
      for (const diagnostic of diagnostics ?? []) this.run.reportProblem(diagnostic, path);
      const reason = diagnostics?.find(({ severity }) => severity === 'error')?.message ?? 'an internal fault';
      return {
        status: 'failed',
        reason: this.run.redactor.mask(reason.replace(/\.$/, '')),
        error: transcript.errorExcerpt(),
      };
    } finally {
      this.spentMs.set(path, (this.spentMs.get(path) ?? 0) + performance.now() - started);
      transcript.flush();
    }
  }

  result(leaves: readonly Outcome[]): RunResult {
    return { command: this.request.command, environment: this.request.environment.name, leaves };
  }
}

function describeEnvironment({ project, environment: { name }, wording }: Request): string {
  const notes = [isProtected(project.config, name) ? 'protected' : undefined, wording.environmentFrom].filter(Boolean);
  return `Environment: ${name}${notes.length > 0 ? ` (${notes.join('; ')})` : ''}`;
}

/** Names the environment, and holds the locks of the selected leaves for as long as `body` takes. */
export async function withSession<T>(
  request: Request,
  body: (session: Session) => Promise<T>,
  options: RunOptions = {},
): Promise<T> {
  const run = new Run(request, options);
  const session = new Session(run);
  run.announce(describeEnvironment(request));
  try {
    run.locks.acquire(request.leaves);
    return await body(session);
  } finally {
    try {
      for (const leaf of session.leaves.all) await settlePins(leaf);
    } finally {
      for (const { transcript } of session.handles) transcript.flush();
      run.locks.release();
    }
  }
}

/** For a command that only reads: each leaf is left in the environment that it was in. */
export function withReadingSession<T>(request: Request, body: (session: Session) => Promise<T>): Promise<T> {
  return withSession(request, (session) =>
    leavingAsFound(request.project, session.handles, request.vars, () => body(session)),
  );
}
