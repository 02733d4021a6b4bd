import { isDeepStrictEqual } from 'node:util';
import { readPlanExtras } from '../../engine/arguments.js';
import { hooksFor } from '../../project/settings.js';
import type { Seal } from '../../workdir/plans.js';
import type { Result, RunResult } from '../leaf/events.js';

import { cacheKeyOf } from '../seal/fingerprint.js';
import { open } from '../state/guards.js';
import { withFailedHooks } from '../leaf/hooks.js';
import { describeInputs, resolveInputs } from '../steps/inputs.js';
import type { Job } from '../leaf/leaf-run.js';
import { enginePlan, masked, planLeaf, resultOf, type PlanSpec } from '../steps/plan.js';
import { prepare, ready } from '../steps/ready.js';
import type { Request } from '../leaf/request.js';
import { changedInputs, objectionTo } from '../seal/verdict.js';
import { withSession, type Session } from '../session/session.js';

export interface PlanOptions {
  readonly destroy?: boolean | undefined;
  readonly cached?: boolean | undefined;
  readonly upgrade?: boolean | undefined;
  /** Runs once the leaves are planned, while they are still locked. */
  readonly afterwards?: ((session: Session, result: RunResult) => Promise<void>) | undefined;
}

export function intentOf({ passed }: Request, { destroy = false, upgrade }: PlanOptions): PlanSpec {
  const extras = readPlanExtras(passed);
  return { destroy: destroy || extras.destroy, args: extras.extra, upgrade };
}

async function reusablePlan(job: Job, { destroy, args, upgrade }: PlanSpec): Promise<Seal | undefined> {
  const seal = job.plans.readSeal();
  if (upgrade || seal?.status !== 'planned' || seal.destroy !== destroy || !isDeepStrictEqual(seal.args, args))
    return undefined;

  await prepare(job);
  if (objectionTo(job, seal)) return undefined;
  await resolveInputs(job, destroy ? 'last applied' : 'mock');
  const mocked = job.inputs?.filter((entry) => entry.mocked).map(({ input }) => input.name) ?? [];
  if (changedInputs(job, seal) || !isDeepStrictEqual(mocked, seal.mocked)) return undefined;
  // A hook may build a file or export a variable that the plan reads.
  if (hooksFor(job.settings, 'before', 'plan').length > 0) await withFailedHooks(job, 'plan', () => ready(job, 'plan'));
  if (seal.basis !== cacheKeyOf(job) || objectionTo(job, seal)) return undefined;
  if (seal.plan !== undefined && mocked.length === 0) job.plans.publish();
  return seal;
}

export function plan(request: Request, options: PlanOptions = {}): Promise<RunResult> {
  const intent = intentOf(request, options);
  return withSession(request, async (session) => {
    await open(session);
    const upstreams = new Set([...session.jobs.values()].flatMap(({ leaf }) => leaf.inputs.map(({ path }) => path)));
    const outcomes = await session.run(
      { name: 'plan', nature: 'reads', reverse: intent.destroy },
      async (job, releaseDependents) => {
        const cached = options.cached ? await reusablePlan(job, intent) : undefined;
        if (cached) return { ...resultOf(job, 'saved', cached), reason: cached.reason ?? 'the saved plan was reused' };
        // Reading a plan back takes as long as making it, and the next leaf need not wait unless it depends on the answer.
        const matters = upstreams.has(job.path) || hooksFor(job.settings, 'after', 'plan').length > 0;
        return resultOf(
          job,
          'saved',
          await planLeaf(job, 'saved', { ...intent, onPlanned: matters ? undefined : releaseDependents }, 'mock'),
        );
      },
    );
    const result = session.result(outcomes);
    await options.afterwards?.(session, result);
    return result;
  });
}

async function driftOf(job: Job, intent: PlanSpec): Promise<Result> {
  await prepare(job);
  const unknown = await resolveInputs(job, 'state');
  if (unknown.length > 0) return { status: 'deferred', reason: `not applied yet: it needs ${describeInputs(unknown)}` };
  return withFailedHooks(job, 'plan', async () => {
    await ready(job, 'plan');
    const { json, text } = await enginePlan(job, 'scratch', intent);
    job.plans.removeFiles('scratch');
    const { changes, hasChanges } = json;
    const [actions, drift] = [masked(job, json.actions), masked(job, json.drift)];
    const causes = [
      drift.length > 0 ? 'changed outside Terraform' : [],
      json.unapplied ? 'code not yet applied' : [],
    ].flat();
    return {
      status: 'ok',
      reason: causes.join('; ') || undefined,
      plan: { actions, changes, drift, text, hasChanges: hasChanges || drift.length > 0 },
    };
  });
}

/** Plans against what is deployed, and leaves the saved plans alone. */
export function drift(request: Request): Promise<RunResult> {
  const intent = { ...intentOf(request, {}), destroy: false };
  return withSession(request, async (session) => {
    await open(session);
    return session.result(await session.run({ name: 'drift', nature: 'reads' }, (job) => driftOf(job, intent)));
  });
}
