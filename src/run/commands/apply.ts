import { isDeepStrictEqual } from 'node:util';
import { fail, Diagnostics } from '../../diagnostics/diagnostic.js';
import { inWords } from '../../diagnostics/suggest.js';
import { forApply, readPlanExtras, refusePlanOptions, withoutApplyOptions } from '../../engine/arguments.js';
import { hasPrepHooks } from '../../project/settings.js';
import type { Seal } from '../../workdir/plans.js';
import { applyAnew, applyPlan, replanAdvice } from '../steps/apply.js';
import { approve, needsName } from '../leaf/approval.js';
import { guardDependents } from './destroy.js';
import type { Result, RunResult } from '../leaf/events.js';
import { open } from '../state/guards.js';
import { resolveInputs } from '../steps/inputs.js';
import type { Job } from '../leaf/leaf-run.js';
import { plannedOutputs, summaryOf } from '../steps/plan.js';
import { prepare, runScript } from '../steps/ready.js';
import type { Request } from '../leaf/request.js';
import { changedInputs, isPending, objectionTo } from '../seal/verdict.js';
import { allOk, withSession, type Session } from '../session/session.js';

export interface ApplyOptions {
  readonly replan?: boolean | undefined;
  /** Run the setup script after each leaf's apply. */
  readonly scriptAfter?: boolean | undefined;
  /** Leaves that must wait will be planned by the caller, so they are no failure. */
  readonly replansLater?: boolean;
  /** Show the saved plans and ask, for a caller whose user has not just seen them. */
  readonly ask?: boolean;
  /** Puts plans from elsewhere into the leaves, once they are locked. It returns how to take them out again. */
  readonly beforehand?: (session: Session) => () => void;
}

export interface SavedPlans {
  readonly seals: ReadonlyMap<Job, Seal | undefined>;
  /** Why each leaf that needs a new plan needs it. */
  readonly objections: ReadonlyMap<Job, string>;
  readonly destroy: boolean;
}

/** A plan that was used, declined or rejected says nothing about the next: least of all that it should destroy. */
const SPENT: readonly Seal['status'][] = ['used', 'unapproved', 'rejected'];

/** Opens the session with what the plans remember, and refuses it unless every plan holds or may be made again. */
export async function openSavedPlans(session: Session, replan: boolean): Promise<SavedPlans> {
  const { request } = session;
  const jobs = [...session.jobs.values()];
  const found = new Map(jobs.map((job) => [job, job.plans.readSeal()]));
  // A leaf that was applied is passed over only on the way to one that was not.
  const resumes = [...found.values()].some((seal) => isPending(seal) || (replan && !seal));
  for (const [job, seal] of found)
    if (seal?.status === 'applied' && !resumes) found.set(job, { ...seal, status: 'used' });
  const seals = new Map([...found].map(([job, seal]) => [job, seal && SPENT.includes(seal.status) ? undefined : seal]));
  const extras = readPlanExtras(request.passed);
  const planOptions = withoutApplyOptions(extras.extra);
  await open(session, { varsOf: (job) => ({ ...seals.get(job)?.vars, ...request.vars }) });

  const problems = new Diagnostics();
  const objections = new Map<Job, string>();
  for (const [job, seal] of found) {
    // What a prep hook writes may be the very thing that differs: it has not run here yet, or last ran for another environment.
    if (seal && session.locks.holds(job.path) && hasPrepHooks(job.settings) && objectionTo(job, seal))
      await prepare(job);
    const otherOptions =
      replan && planOptions.length > 0 && !isDeepStrictEqual(planOptions, withoutApplyOptions(seal?.args ?? []));
    const message =
      objectionTo(job, seal) ?? (otherOptions ? `The plan of ${job.path} was made with other arguments.` : undefined);
    if (message === undefined) continue;
    objections.set(job, message);
    if (!replan)
      problems.error({
        path: job.path,
        message,
        fix: `Run "colonize plan -e ${request.environment.name}" first, ${seal?.destroy ? 'with --destroy if it is still to go' : 'or add --replan'}. Nothing was applied.`,
      });
  }
  problems.throwIfErrors();

  const destroying = jobs.filter((job) => seals.get(job)?.destroy ?? extras.destroy);
  // Whoever edits a leaf after a look at its destroy plan, and then applies, does not mean to destroy it.
  const outdated = destroying.find((job) => objections.has(job));
  if (outdated && !extras.destroy) {
    fail({
      message: `${objections.get(outdated)} --replan will not make a new destroy plan unasked.`,
      fix: `Run "colonize plan -e ${request.environment.name}" to replace it with an ordinary plan, or "colonize destroy".`,
    });
  }
  if ((destroying.length > 0 || extras.destroy) && destroying.length < jobs.length) {
    const names = (list: Job[]): string => inWords(list.map(({ path }) => path));
    fail({
      message: `Destroy plans (${names(destroying)}) and other plans (${names(jobs.filter((job) => !destroying.includes(job)))}) cannot be applied together, as they run in opposite orders.`,
      fix: `Select the leaves of one kind, or replace the destroy plans with "colonize plan -e ${request.environment.name}".`,
    });
  }
  return { seals, objections, destroy: destroying.length > 0 };
}

/** Why a sound plan still cannot be applied, now that the leaves before it have been. */
async function whyDeferred(job: Job, seal: Seal): Promise<string | undefined> {
  if (seal.status === 'deferred') return 'it could not be planned until its inputs were known';
  if (seal.mocked.length > 0) return `its plan used a mock for ${inWords(seal.mocked)}`;
  if (seal.plan === undefined) return undefined;
  await prepare(job);
  await resolveInputs(job, seal.destroy ? 'last applied' : 'state');
  const changed = changedInputs(job, seal);
  return changed && `${changed} after it was planned`;
}

async function applyLeaf(
  job: Job,
  { seals, objections, destroy }: SavedPlans,
  { replan, replansLater }: ApplyOptions,
): Promise<Result> {
  const { passed } = job.request;
  const seal = seals.get(job);
  const given = readPlanExtras(passed).extra;
  const anew = (reason: string): Promise<Result> => {
    job.say(`Planning: ${reason}`);
    const remembered = withoutApplyOptions(given).length > 0 ? [] : withoutApplyOptions(seal?.args ?? []);
    return applyAnew(job, { destroy, args: [...remembered, ...given] }, 'saved');
  };
  if (!seal || objections.has(job)) return anew(objections.get(job)!);
  if (replan && (seal.status === 'failed' || seal.status === 'started')) return anew('its last apply did not finish.');

  const reason = await whyDeferred(job, seal);
  if (reason !== undefined && replan) return anew(`${reason}.`);
  if (reason !== undefined) {
    if (!replansLater)
      job.session.tell(
        {
          severity: 'error',
          path: job.path,
          message: `${job.path} was not applied: ${reason}.`,
          fix: replanAdvice(job),
        },
        job.path,
      );
    return { status: 'deferred', reason };
  }
  if (seal.status !== 'applied') return applyPlan(job, 'saved', seal, replan ? forApply(given) : passed);
  job.knowledge = { kind: 'applied', outputs: plannedOutputs(job, 'saved') };
  return { status: 'ok', reason: 'already applied' };
}

/** Applies the saved plans, and with `replan` also makes those that are wanting. */
export function apply(request: Request, options: ApplyOptions = {}): Promise<RunResult> {
  const { replan = false, scriptAfter, beforehand } = options;
  if (!replan) refusePlanOptions(request.passed);
  return withSession(request, async (session) => {
    const undo = beforehand?.(session);
    const saved = await openSavedPlans(session, replan).catch((error: unknown) => {
      undo?.();
      throw error;
    });
    if (saved.destroy) await guardDependents(session);
    const verb = saved.destroy ? 'Destroy' : 'Apply';
    const waiting = [...saved.seals].filter(
      ([job, seal]) =>
        isPending(seal) &&
        (replan ? seal.status === 'planned' : seal.status !== 'deferred') &&
        seal.mocked.length === 0 &&
        !saved.objections.has(job),
    );
    if (needsName(request, verb) || (options.ask && waiting.length > 0)) {
      const leaves = (saved.destroy ? [...saved.seals].reverse() : waiting).map(([job, seal]) => ({
        path: job.path,
        plan: seal && summaryOf(job, 'saved', seal),
      }));
      await approve(request, verb, leaves);
    }
    const alone = replan && !request.consent.accept && request.consent.confirm === undefined;
    const outcomes = await session.run(
      { name: 'apply', nature: 'changes', reverse: saved.destroy, alone },
      async (job) => {
        const result = await applyLeaf(job, saved, options);
        if (scriptAfter && result.plan) await runScript(job);
        return result;
      },
    );
    if (allOk(outcomes)) for (const job of session.jobs.values()) job.plans.markUsed();
    return session.result(outcomes);
  });
}
