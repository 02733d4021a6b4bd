import { join } from 'node:path';
import { ambientWords } from '../../engine/ambient-arguments.js';
import { hasFlag, readPlanExtras } from '../../engine/arguments.js';
import type { EngineCall } from '../../engine/command.js';
import { PlanJson, type Outputs } from '../../engine/json.js';
import type { ResourceAction } from '../../workdir/counts.js';
import type { PlanSlot, Seal } from '../../workdir/plans.js';
import { captureJson, hiddenCall, runEngine, stepCall } from '../leaf/engine-calls.js';
import type { PlanSummary } from '../leaf/events.js';
import { withExports } from '../leaf/hooks.js';
import { processEnvOf, type LeafHandle, type LeafRun } from '../leaf/leaf-run.js';
import { requireSuccess, withRetries, type ProcessResult } from '../leaf/programs.js';
import { withInitOnDemand } from './init.js';

export interface PlanSpec {
  readonly destroy: boolean;
  /** For the engine's plan. */
  readonly args: readonly string[];
  readonly upgrade?: boolean | undefined;
  /** Called once the engine has planned, before its plan is read back. */
  readonly onPlanned?: (() => void) | undefined;
}

export function planSpecOf(passed: readonly string[], { destroy = false, upgrade }: Partial<PlanSpec> = {}): PlanSpec {
  const extras = readPlanExtras(passed);
  return { destroy: destroy || extras.destroy, args: extras.extra, upgrade };
}

export function planCall({ plans }: LeafHandle, slot: PlanSlot, { destroy, args }: PlanSpec): EngineCall {
  return stepCall('plan', `-out=${plans.path(slot)}`, ...(destroy ? ['-destroy'] : []), ...args);
}

export const showCall = ({ plans }: LeafHandle, slot: PlanSlot): EngineCall =>
  hiddenCall('show', '-json', plans.path(slot));

/** With `-detailed-exitcode`, which the user may have put in `TF_CLI_ARGS`, a plan with changes ends with 2. */
export function foundChanges(leaf: LeafRun, call: EngineCall, ran: ProcessResult): boolean {
  const words = [...call.args, ...ambientWords(processEnvOf(leaf), call.args)];
  return ran.code === 2 && hasFlag(words, ['detailed-exitcode']);
}

/** Has the engine write a plan, and keeps it as JSON and as text too. */
export async function enginePlan(
  leaf: LeafRun,
  slot: PlanSlot,
  spec: PlanSpec,
  by: EngineCall['by'] = 'step',
): Promise<{ json: PlanJson; text: string }> {
  const { plans } = leaf;
  const call = { ...planCall(leaf, slot, spec), by };
  // The engine keeps the mode of a file that is already there.
  plans.write(slot, 'tfplan', '');
  try {
    const ran = await withRetries(leaf, () => withInitOnDemand(leaf, () => runEngine(leaf, call)));
    if (!foundChanges(leaf, call, ran)) requireSuccess(leaf, ran);
    spec.onPlanned?.();
    plans.makePrivate(slot);
    const json = new PlanJson(await captureJson(leaf, showCall(leaf, slot)));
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
export function maskedActions({ run }: LeafHandle, actions: readonly ResourceAction[]): ResourceAction[] {
  return actions.map(({ address, action }) => ({ address: run.redactor.mask(address), action }));
}

export function summaryOf({ plans }: LeafHandle, slot: PlanSlot, { hasChanges, changes, actions }: Seal): PlanSummary {
  return { hasChanges, changes, actions, drift: [], text: plans.read(slot, 'txt') ?? '' };
}

/** The plan is read now, as it may be removed, but parsed only if its outputs are wanted. */
export function plannedOutputs({ plans }: LeafHandle, slot: PlanSlot): () => Outputs {
  const text = plans.read(slot, 'json') ?? '{}';
  let outputs: Outputs | undefined;
  return () => (outputs ??= new PlanJson(text).outputs());
}

export function withPlanJson(leaf: LeafRun, slot: PlanSlot): LeafRun {
  return withExports(leaf, { COLONIZE_PLAN_JSON: join(leaf.folder, leaf.plans.path(slot, 'json')) });
}
