import { ColonizeError } from '../../diagnostics/diagnostic.js';
import type { Engine } from '../../engine/engine.js';
import { outputsInState, type Outputs } from '../../engine/json.js';
import type { Counts } from '../../workdir/counts.js';
import type { Seal } from '../../workdir/plans.js';
import { instancesIn, keepBackup } from '../../workdir/state-files.js';
import { approve } from '../leaf/approval.js';
import type { RunResult } from '../leaf/events.js';
import { Job } from '../leaf/leaf-run.js';
import { passthrough, withSecretsMarked } from './tf.js';
import { ready } from '../steps/ready.js';
import type { Request } from '../leaf/request.js';
import { objectionTo } from '../seal/verdict.js';
import { Session } from '../session/session.js';
import { readState } from '../state/transfer.js';
import { visit } from '../steps/unselected-leaf.js';

export interface PlanStatus {
  readonly state: 'not planned' | 'planned' | 'mocked' | 'deferred' | 'stale' | 'applied' | 'destroyed' | 'failed';
  readonly changes?: Counts;
  readonly reason?: string | undefined;
  /** The saved plan, as the engine printed it. */
  readonly text?: string | undefined;
}

export interface Deployed {
  readonly outputs: Outputs;
  readonly resources: readonly { readonly address: string; readonly tainted: boolean }[];
}

async function standingOf(job: Job, seal: Seal): Promise<PlanStatus> {
  const { status, changes, reason } = seal;
  const text = job.plans.read('saved', 'txt');
  if (status === 'used' || status === 'applied') return { state: seal.destroy ? 'destroyed' : 'applied', text };
  if (status === 'unapproved') return { state: 'not planned' };
  if (status === 'deferred') return { state: 'deferred', reason };
  if (status !== 'planned') return { state: 'failed', reason: reason ?? 'its apply did not finish', text };
  job.vars = seal.vars;
  await job.compose(job.project);
  const objection = objectionTo(job, seal);
  return {
    state: objection ? 'stale' : seal.mocked.length > 0 ? 'mocked' : 'planned',
    changes,
    reason: objection ?? reason,
    text,
  };
}

/** Looks at leaves without running them. The request selects none. */
export class LeafInspector {
  private readonly session: Session;

  constructor(request: Request, engine: Engine) {
    this.session = new Session(request, engine);
  }

  /** How far a leaf's saved plan has come, judged as `apply` would judge it. */
  async standing(path: string): Promise<PlanStatus> {
    const job = new Job(this.session, path);
    try {
      const seal = job.plans.readSeal();
      return seal ? await standingOf(job, seal) : { state: 'not planned' };
    } catch (error) {
      if (!(error instanceof ColonizeError)) throw error;
      return { state: 'stale', reason: error.message };
    }
  }

  /** Local state is only read. Any other takes the leaf's lock and the engine, and so waits for its turn. */
  async deployed(path: string, inTurn: (work: () => Promise<string>) => Promise<string>): Promise<Deployed> {
    const { session } = this;
    const job = new Job(session, path);
    await job.compose();
    const state = await (job.location?.file
      ? readState(job)
      : inTurn(() => visit(session, path, (each) => ready(each).then(() => readState(each)))));
    return { outputs: withSecretsMarked(session, outputsInState(state)), resources: instancesIn(state) };
  }
}

/** Makes Terraform forget a resource, once the user agrees and the state has been copied. */
export async function removeFromState(request: Request, address: string): Promise<RunResult> {
  await approve(
    request,
    `Remove ${address} from the state of`,
    request.leaves.map((path) => ({ path })),
  );
  return passthrough({ ...request, command: 'tf', passed: ['state', 'rm', address] }, 'shown', async (job) => {
    job.say(`A backup of the state is in ${keepBackup(job.folder, request.environment.name, await readState(job))}`);
  });
}
