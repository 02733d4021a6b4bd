import { availableParallelism } from 'node:os';
import { secretsInVariable } from '../../compose/secrets/find.js';
import { Redactor } from '../../compose/secrets/redactor.js';
import { Claims } from '../../compose/state/collisions.js';
import type { Vars } from '../../compose/values/command-line.js';
import { Diagnostics, type Diagnostic } from '../../diagnostics/diagnostic.js';
import { diagnosticsIn } from '../../diagnostics/system.js';
import { identify, type Engine } from '../../engine/engine.js';
import { locateEngine } from '../../engine/locate.js';
import { valueAt } from '../../hcl/value.js';
import { isTurnedOff } from '../../project/config.js';
import type { Project } from '../../project/project.js';
import { hooksFor } from '../../project/settings.js';
import { Locks } from '../../workdir/lock.js';
import { checkConsent } from '../leaf/approval.js';
import type { Outcome, Result, RunResult } from '../leaf/events.js';
import { runHooks } from '../leaf/hooks.js';
import { Job } from '../leaf/leaf-run.js';
import { Mutex } from '../leaf/mutex.js';
import type { Request } from '../leaf/request.js';
import { wavesOf, type Order } from '../order/queue.js';
import { schedule } from './scheduler.js';

export interface Stage {
  readonly name: string;
  /** `reads` changes no infrastructure, so the user may relax its order. */
  readonly nature: 'reads' | 'changes';
  readonly reverse?: boolean;
  /** One at a time whatever the graph allows, because each leaf may need the terminal. */
  readonly alone?: boolean;
}

export function findEngine({ config, configDocument, root }: Project): Promise<Engine> {
  const program = locateEngine(config.engine.binary, root, process.env);
  return identify(program, root, config.engine.version, valueAt(configDocument, 'engine', 'version')?.at);
}

export function orderFor(
  { graph, leaves, jobs }: Pick<Request, 'graph' | 'leaves' | 'jobs'>,
  { nature, reverse }: Omit<Stage, 'name'>,
): Order {
  const orderEdges = nature === 'changes' ? 'bind' : jobs === undefined ? 'sequence' : 'drop';
  return graph.order(leaves, orderEdges, reverse ? 'reverse' : 'forward');
}

/** One run over the selected leaves: what they share, and the passes over them. */
export class Session {
  /** In run order. */
  readonly jobs: ReadonlyMap<string, Job>;
  readonly locks: Locks;
  readonly claims = new Claims();
  readonly since = Date.now();
  /** A copy, as reading the real one is slow. */
  readonly env: NodeJS.ProcessEnv = { ...process.env };
  readonly redactor = new Redactor();
  readonly pluginCache = new Mutex();
  /** The name of the pass that is under way. */
  stage = '';
  private readonly told = new Diagnostics();
  private readonly memos = new Map<string, Promise<unknown>>();

  constructor(
    readonly request: Request,
    readonly engine: Engine,
    locks?: Locks,
  ) {
    const { project, graph, leaves } = request;
    checkConsent(request);
    graph.check(leaves);
    this.locks = locks ?? new Locks(project.root, request.command);
    this.jobs = new Map(graph.inRunOrder(leaves).map((path) => [path, new Job(this, path)]));
    for (const [name, text = ''] of Object.entries(process.env))
      this.redactor.add(secretsInVariable(project.config, undefined, name, text));
  }

  /** Composes every leaf, so that all mistakes are reported before anything is written or run. */
  async compose(problems: Diagnostics, varsOf: (job: Job) => Vars = () => this.request.vars): Promise<void> {
    for (const job of this.jobs.values()) {
      job.vars = varsOf(job);
      await problems.attemptAsync(async () => {
        try {
          await job.compose(this.request.project);
        } catch (error) {
          // What is missing may be a file that a hook is there to make.
          if (!this.locks.holds(job.path) || hooksFor(job.settings, 'before', 'prep').length === 0) throw error;
          await runHooks(job, 'before', 'prep');
          await job.compose();
        }
      });
    }
  }

  /** Tells the user of a problem, and of a warning only once. */
  tell(diagnostic: Diagnostic, path?: string): void {
    if (isTurnedOff(this.request.project.config, diagnostic)) return;
    if (diagnostic.severity === 'warning' && !this.told.add(diagnostic)) return;
    this.request.listener({
      kind: 'problem',
      path,
      diagnostic: { ...diagnostic, message: this.redactor.mask(diagnostic.message) },
    });
  }

  once<T>(key: string, compute: () => Promise<T>): Promise<T> {
    if (!this.memos.has(key)) this.memos.set(key, compute());
    return this.memos.get(key) as Promise<T>;
  }

  async run(stage: Stage, work: (job: Job, releaseDependents: () => void) => Promise<Result>): Promise<Outcome[]> {
    const { request } = this;
    const { listener, interrupt, keepGoing = false } = request;
    this.stage = stage.name;
    const order = orderFor(request, stage);
    const jobs = stage.alone ? 1 : (request.jobs ?? request.project.config.jobs ?? 2 * availableParallelism());
    const outcomes = new Map<string, Outcome>();
    const faults: unknown[] = [];
    listener({
      kind: 'stage',
      name: stage.name,
      leaves: order.leaves,
      parallel: jobs > 1 && wavesOf(order).some((wave) => wave.length > 1),
    });
    await schedule(
      order,
      { jobs, keepGoing, interrupt, deferralBlocks: stage.nature === 'changes' },
      (path, releaseDependents) => this.turn(this.jobs.get(path)!, (job) => work(job, releaseDependents), faults),
      (path, result) => {
        outcomes.set(path, { path, ...result, ms: Math.round(this.jobs.get(path)!.ms) });
        listener({ kind: 'end', outcome: outcomes.get(path)! });
      },
    );
    // A fault of colonize's own waits until here, so that no engine is left running unattended.
    if (faults.length > 0) throw faults[0];
    return order.leaves.map((path) => outcomes.get(path)!);
  }

  private async turn(job: Job, work: (job: Job) => Promise<Result>, faults: unknown[]): Promise<Result> {
    if (job.interrupt.aborted) return { status: 'skipped', reason: 'it was cancelled' };
    const started = performance.now();
    this.request.listener({ kind: 'start', path: job.path });
    try {
      return await work(job);
    } catch (error) {
      const diagnostics = diagnosticsIn(error, job.path);
      if (!diagnostics) faults.push(error);
      for (const diagnostic of diagnostics ?? []) this.tell(diagnostic, job.path);
      const reason =
        diagnostics?.find(({ severity }) => severity === 'error')?.message.replace(/\.$/, '') ?? 'an internal fault';
      return { status: 'failed', reason: this.redactor.mask(reason), error: job.lastWords() };
    } finally {
      job.ms += performance.now() - started;
      job.log.flush();
    }
  }

  result(leaves: readonly Outcome[]): RunResult {
    return { command: this.request.command, environment: this.request.environment.name, leaves };
  }
}

/** Holds the locks of the selected leaves for as long as `body` takes. */
export async function withSession<T>(
  request: Request,
  body: (session: Session) => Promise<T>,
  engine?: Engine,
): Promise<T> {
  const session = new Session(request, engine ?? (await findEngine(request.project)));
  try {
    session.locks.acquire(request.leaves);
    return await body(session);
  } finally {
    for (const job of session.jobs.values()) job.log.flush();
    session.locks.release();
  }
}

export const allOk = (outcomes: readonly Outcome[]): boolean => outcomes.every(({ status }) => status === 'ok');
