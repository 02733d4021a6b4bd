import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ColonizeError } from '../../diagnostics/diagnostic.js';
import { planArguments } from '../../engine/arguments.js';
import { PlanJson } from '../../engine/json.js';
import { AUTO_VALUES_FILE, INPUT_VALUES_FILE } from '../../project/generated-names.js';
import { onDisk } from '../../project/paths.js';
import { hooksFor } from '../../project/settings.js';
import { NO_CHANGES, type ResourceAction } from '../../workdir/counts.js';
import { madeFiles, noteDifference, type Digests } from '../../workdir/leaf-files.js';
import { type Seal, type PlanSlot } from '../../workdir/plans.js';
import { holdsState } from '../../workdir/state-files.js';
import type { PlanSummary, Result } from '../leaf/events.js';
import { cacheKeyOf, fingerprintOf, inputsFingerprint, scanFiles } from '../seal/fingerprint.js';
import { runHooks, withFailedHooks } from '../leaf/hooks.js';
import { withInitOnDemand } from './init.js';
import { describeInputs, resolveInputs, resolveInputsToDestroy } from './inputs.js';
import type { Job } from '../leaf/leaf-run.js';
import { captureEngine, requireSuccess, runEngine, withRetries } from '../leaf/programs.js';
import { prepare, ready } from './ready.js';
import { readState } from '../state/transfer.js';

const ARCHIVE = /\.(zip|jar|tar|t?gz)$/;

export interface PlanSpec {
  readonly destroy: boolean;
  /** For the engine's plan. */
  readonly args: readonly string[];
  readonly upgrade?: boolean | undefined;
  /** Called once the engine has planned, before its plan is read back. */
  readonly onPlanned?: (() => void) | undefined;
}

export function planCommand(job: Job, slot: PlanSlot, { destroy, args }: PlanSpec): string[] {
  const valuesFiles = [AUTO_VALUES_FILE, ...job.files.flatMap(({ name }) => (name === INPUT_VALUES_FILE ? name : []))];
  return planArguments(job.request.colour, { out: job.plans.path(slot), valuesFiles, destroy, extra: args });
}

/** Has the engine write a plan, and keeps it as JSON and as text too. */
export async function enginePlan(
  job: Job,
  slot: PlanSlot,
  intent: PlanSpec,
  output: 'shown' | 'capture' = 'shown',
): Promise<{ json: PlanJson; text: string }> {
  const { plans } = job;
  // The engine keeps the mode of a file that is already there.
  plans.write(slot, 'tfplan', '');
  try {
    const ran = await withRetries(job, () =>
      withInitOnDemand(job, () => runEngine(job, planCommand(job, slot, intent), { output })),
    );
    requireSuccess(job, ran);
    intent.onPlanned?.();
    chmodSync(join(job.folder, plans.path(slot)), 0o600);
    const json = new PlanJson(await captureEngine(job, ['show', '-json', plans.path(slot)]));
    const text = ran.text.replace(/^.*: (Refreshing state|Reading|Read complete|Still reading)\b.*\n/gm, '').trim();
    plans.write(slot, 'json', json.text);
    plans.write(slot, 'txt', text);
    return { json, text };
  } catch (error) {
    plans.removeFiles(slot);
    throw error;
  }
}

/** The key of a resource may be a secret. */
export function masked({ session }: Job, actions: readonly ResourceAction[]): ResourceAction[] {
  return actions.map(({ address, action }) => ({ address: session.redactor.mask(address), action }));
}

export function summaryOf(job: Job, slot: PlanSlot, { hasChanges, changes, actions }: Seal): PlanSummary {
  return { hasChanges, changes, actions, drift: [], text: job.plans.read(slot, 'txt') ?? '' };
}

export function plannedOutputs(job: Job, slot: PlanSlot): () => ReturnType<PlanJson['outputs']> {
  const text = job.plans.read(slot, 'json') ?? '{}';
  let outputs: ReturnType<PlanJson['outputs']> | undefined;
  return () => (outputs ??= new PlanJson(text).outputs());
}

/** What a plan came to, and what the leaves after it may take from it. */
export function resultOf(job: Job, slot: PlanSlot, seal: Seal): Result {
  if (seal.status === 'deferred') {
    job.knowledge = { kind: 'deferred' };
    return { status: 'deferred', reason: seal.reason };
  }
  if (!seal.destroy && !job.knowledge)
    job.knowledge = { kind: 'planned', outputs: plannedOutputs(job, slot), mocked: seal.mocked.length > 0 };
  return { status: 'ok', reason: seal.reason, plan: summaryOf(job, slot, seal) };
}

function sealOf(job: Job, { destroy, args }: PlanSpec, files: Digests, json?: PlanJson): Seal {
  const mocked = job.inputs?.filter((entry) => entry.mocked).map(({ input }) => input) ?? [];
  return {
    environment: job.request.environment.name,
    status: 'planned',
    reason: mocked.length > 0 ? `planned with a mock for ${describeInputs(mocked)}` : undefined,
    destroy,
    vars: job.vars,
    args,
    fingerprint: fingerprintOf(job, files, args),
    inputs: inputsFingerprint(job),
    basis: cacheKeyOf(job),
    mocked: mocked.map(({ name }) => name),
    plan: undefined,
    fromNothing: json?.fromNothing ?? false,
    hasChanges:
      json !== undefined &&
      (json.hasChanges || (json.drift.length > 0 && args.some((arg) => /^--?refresh-only/.test(arg)))),
    changes: json?.changes ?? NO_CHANGES,
    actions: masked(job, json?.actions ?? []),
  };
}

/** Notes the files that appear during `work` as by-products, so that they make no plan stale. */
export async function makingByProducts<T>(job: Job, work: () => Promise<T>): Promise<T> {
  const before = scanFiles(job);
  try {
    return await work();
  } finally {
    noteDifference(job.folder, before, scanFiles(job), 'by-product');
  }
}

/** The whole plan step: inputs, hooks, init, the plan and its seal. Only a saved plan's seal is written. */
export async function planLeaf(
  job: Job,
  slot: PlanSlot,
  intent: PlanSpec,
  unknownInputs: 'mock' | 'state',
): Promise<Seal> {
  const keep = (seal: Seal): Seal => (slot === 'saved' ? job.plans.writeSeal(seal) : seal);
  if (slot === 'saved') job.plans.discardSaved();
  const atStart = job.filesAtStart ?? scanFiles(job);
  await prepare(job);
  const unknown = intent.destroy ? [] : await resolveInputs(job, unknownInputs);
  if (unknown.length > 0)
    return keep({
      ...sealOf(job, intent, atStart),
      status: 'deferred',
      reason: `needs ${describeInputs(unknown)}, not known until that is applied`,
    });

  return withFailedHooks(job, 'plan', async () => {
    await ready(job, 'plan', intent.upgrade ? 'upgrade' : 'if needed');
    if (intent.destroy && !holdsState(await readState(job)))
      return keep({ ...sealOf(job, intent, scanFiles(job)), fromNothing: true, reason: 'nothing to destroy' });
    if (intent.destroy) await resolveInputsToDestroy(job);
    const beforePlan = scanFiles(job);
    const { json } = await enginePlan(job, slot, intent);
    const files = scanFiles(job);
    // A source that is edited while the engine plans must leave the plan stale. An archive is the engine's own work.
    const made = madeFiles(job.folder);
    const sealed = new Map(files);
    for (const [path, hash] of beforePlan)
      if (atStart.get(path) === hash && made[path]?.hash !== hash && !ARCHIVE.test(path)) sealed.set(path, hash);
    noteDifference(
      job.folder,
      atStart,
      files,
      'input',
      (path) => (statSync(onDisk(job.project.root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0) > job.session.since,
    );
    const seal = { ...sealOf(job, intent, sealed, json), plan: job.plans.digest(slot) };
    job.exported.COLONIZE_PLAN_JSON = join(job.folder, job.plans.path(slot, 'json'));
    try {
      if (hooksFor(job.settings, 'after', 'plan').length > 0)
        await makingByProducts(job, () => runHooks(job, 'after', 'plan'));
    } catch (error) {
      job.plans.removeFiles(slot, ['tfplan']);
      if (error instanceof ColonizeError) keep({ ...seal, status: 'rejected', reason: error.message });
      throw error;
    }
    if (slot === 'saved' && seal.mocked.length === 0) job.plans.publish();
    return keep(seal);
  });
}
