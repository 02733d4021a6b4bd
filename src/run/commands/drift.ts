import type { RunResult } from '../leaf/events.js';
import { withFailedHooks } from '../leaf/hooks.js';
import type { LeafRun, Turn } from '../leaf/leaf-run.js';
import type { Request } from '../leaf/request.js';
import { composeAndGuard } from '../session/open.js';
import { withReadingSession, type Stage } from '../session/session.js';
import { enginePlan, maskedActions, planSpecOf, type PlanSpec } from '../steps/engine-plan.js';
import { describeInputs, resolveInputs, unknownInputs, type InputSource } from '../steps/inputs.js';
import { readyFor } from '../steps/ready.js';
import { Upstreams } from '../steps/upstreams.js';

async function driftOf(start: LeafRun, spec: PlanSpec, source: InputSource): Promise<Turn> {
  const resolved = await resolveInputs(start, source, 'nothing');
  const unknown = unknownInputs(resolved);
  if (unknown.length > 0) {
    const reason = `not applied yet: it needs ${describeInputs(unknown)}`;
    return { leaf: resolved, result: { status: 'deferred', reason } };
  }
  const leaf = await readyFor(resolved, 'plan');
  const { json, text } = await withFailedHooks(leaf, 'plan', () => enginePlan(leaf, 'scratch', spec));
  leaf.plans.removeFiles('scratch');
  const outside = maskedActions(leaf, json.drift);
  const causes = [outside.length > 0 ? 'changed outside Terraform' : [], json.unapplied ? 'code not yet applied' : []];
  const plan = {
    actions: maskedActions(leaf, json.actions),
    changes: json.changes,
    drift: outside,
    text,
    hasChanges: json.hasChanges || outside.length > 0,
  };
  return { leaf, result: { status: 'ok', reason: causes.flat().join('; ') || undefined, plan } };
}

/** Plans against what is deployed, and leaves the saved plans alone. */
export function drift(request: Request): Promise<RunResult> {
  const spec = { ...planSpecOf(request.passed), destroy: false };
  return withReadingSession(request, async (session) => {
    await composeAndGuard(session);
    const source = new Upstreams(session.leaves, 'plan');
    const stage: Stage = { name: 'drift', nature: 'reads' };
    return session.result(await session.runStage(stage, (leaf) => driftOf(leaf, spec, source)));
  });
}
