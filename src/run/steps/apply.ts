import { join } from 'node:path';
import { fail } from '../../diagnostics/diagnostic.js';
import { inWords } from '../../diagnostics/suggest.js';
import { applyArguments, forApply } from '../../engine/arguments.js';
import { PlanJson } from '../../engine/json.js';
import type { Seal, PlanSlot } from '../../workdir/plans.js';
import { resourcesIn } from '../../workdir/state-files.js';
import { approve } from '../leaf/approval.js';
import type { Result } from '../leaf/events.js';
import { guardErroredState } from '../state/guards.js';
import { runHooks, withFailedHooks } from '../leaf/hooks.js';
import { rememberInputs } from './inputs.js';
import type { Job } from '../leaf/leaf-run.js';
import { enginePlan, makingByProducts, planLeaf, plannedOutputs, resultOf, summaryOf, type PlanSpec } from './plan.js';
import { requireSuccess, runEngine, withRetries, type ProcessResult } from '../leaf/programs.js';
import { ready } from './ready.js';
import { readState } from '../state/transfer.js';

export const replanAdvice = (job: Job): string =>
  `Run "colonize apply --replan -e ${job.request.environment.name}", which plans again and asks.`;

/** A plan cannot be applied twice, so what is left of it is planned again, and held to what was approved. */
async function planRemainder(job: Job, seal: Seal, approved: PlanJson): Promise<PlanJson> {
  guardErroredState(job);
  if (seal.args.some((arg) => /^--?replace\b/.test(arg))) {
    fail({
      message: `The apply in ${job.path} stopped part way, and colonize cannot tell whether -replace was carried out.`,
      fix: `Run "colonize plan ${job.address}" and look at what is left.`,
    });
  }
  const { json } = await enginePlan(job, 'remainder', seal);
  const beyond = json.beyond(approved);
  if (beyond.length === 0) return json;
  return fail({
    message: `To finish in ${job.path} would take changes that were not in the approved plan, to ${inWords(beyond)}.`,
    fix: replanAdvice(job),
  });
}

async function engineApply(job: Job, slot: PlanSlot, seal: Seal, args: readonly string[]): Promise<void> {
  const record = (status: Seal['status']): unknown => slot === 'saved' && job.plans.writeSeal({ ...seal, status });
  const approved = new PlanJson(job.plans.read(slot, 'json') ?? '{}');
  const attempt = async (failures: number): Promise<ProcessResult> => {
    const resumes = failures > 0 || seal.status !== 'planned';
    const remainder = resumes ? await planRemainder(job, seal, approved) : undefined;
    if (seal.status === 'started' && remainder?.actions.length) {
      fail({
        message: `The last apply in ${job.path} was cut off, so it may have made things that its state does not know.`,
        fix: `Check for those. ${replanAdvice(job)}`,
      });
    }
    if (job.interrupt.aborted)
      fail({ message: 'The apply was interrupted before it began.', fix: 'Run the command again to go on.' });
    record('started');
    job.plans.withdraw();
    const ran = await runEngine(
      job,
      applyArguments(job.request.colour, job.plans.path(resumes ? 'remainder' : slot), args),
    );
    if (ran.code === 0) record('applied');
    // The engine's own verdict that the state has moved on since the plan.
    else if (/Saved plan is stale|does not match the given state|different state lineage/.test(ran.text)) {
      record('used');
      fail({
        message: `The plan of ${job.path} is stale: its state changed after it was made.`,
        fix: replanAdvice(job),
      });
    } else if (ran.code === 1) record('failed');
    job.plans.noteErrored();
    guardErroredState(job);
    return ran;
  };
  try {
    requireSuccess(job, await withRetries(job, attempt));
  } finally {
    job.plans.removeFiles('remainder');
  }
}

/** Applies a sealed plan between its hooks. The caller has made sure that the seal holds. */
export function applyPlan(job: Job, slot: PlanSlot, seal: Seal, args: readonly string[]): Promise<Result> {
  const step = seal.destroy ? 'destroy' : 'apply';
  const [plan, outputs] = [summaryOf(job, slot, seal), plannedOutputs(job, slot)];
  if (seal.plan !== undefined) job.exported.COLONIZE_PLAN_JSON = join(job.folder, job.plans.path(slot, 'json'));
  const apply = async (): Promise<Result> => {
    await ready(job, seal.plan === undefined ? undefined : step);
    // The engine notices that a state has moved on, except when the plan was made on none.
    if (seal.fromNothing && seal.status === 'planned' && resourcesIn(await readState(job)).length > 0) {
      if (slot === 'saved') job.plans.writeSeal({ ...seal, status: 'used' });
      fail({
        message: `The plan of ${job.path} is used or stale: it was made on an empty state, and that state now has resources.`,
        fix: replanAdvice(job),
      });
    }
    if (seal.plan === undefined) {
      if (slot === 'saved') job.plans.writeSeal({ ...seal, status: 'applied' });
      return { status: 'ok', reason: seal.reason, plan };
    }
    if (slot !== 'saved') job.plans.discardSaved();
    if (!seal.destroy) rememberInputs(job);
    await engineApply(job, slot, seal, args);
    job.knowledge = { kind: 'applied', outputs };
    await runHooks(job, 'after', step);
    return { status: 'ok', plan };
  };
  return makingByProducts(job, () => withFailedHooks(job, step, apply));
}

/** Plans, asks, and applies. */
export async function applyAnew(job: Job, intent: PlanSpec, slot: PlanSlot): Promise<Result> {
  try {
    const seal = await planLeaf(job, slot, intent, 'state');
    if (seal.status === 'deferred') return resultOf(job, slot, seal);
    if (seal.hasChanges) {
      // However the question ends, no later apply may take this for a plan that was agreed to.
      if (slot === 'saved') job.plans.writeSeal({ ...seal, status: 'unapproved' });
      if (slot === 'saved') job.plans.withdraw();
      await approve(job.request, seal.destroy ? 'Destroy' : 'Apply', [
        { path: job.path, plan: summaryOf(job, slot, seal) },
      ]);
      if (slot === 'saved') job.plans.writeSeal(seal);
    }
    return await applyPlan(job, slot, seal, forApply(intent.args));
  } finally {
    job.plans.removeFiles('scratch');
  }
}
