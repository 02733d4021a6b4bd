import { shellWord } from '../../compose/shell/quote.js';
import { fail, failWithAll } from '../../diagnostics/diagnostic.js';
import type { Seal } from '../../workdir/plans.js';
import { replanAdvice } from '../leaf/advice.js';
import { approve, cautionFor, guardsDeletes, type Proposal } from '../leaf/approval.js';
import type { RunResult } from '../leaf/events.js';
import type { LeafRun, Turn } from '../leaf/leaf-run.js';
import type { Request } from '../leaf/request.js';
import { changedInputs } from '../seal/staleness.js';
import { verdictOn, type PlanFacts } from '../seal/verdict.js';
import { notingPlan } from '../seal/waiting.js';
import { guardDependents } from '../session/dependents.js';
import type { GuardOptions } from '../session/open.js';
import { announceInheritance, openSavedPlans, type SavedPlans } from '../session/saved-plans.js';
import { allOk, succeeded, withSession, type Session, type Stage } from '../session/session.js';
import { applyAnew, applyPlan } from '../steps/apply.js';
import { appliedOutputs, summaryOf } from '../steps/engine-plan.js';
import { resolveInputs, type InputSource } from '../steps/inputs.js';
import { runScript } from '../steps/script.js';
import { Upstreams } from '../steps/upstreams.js';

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
  /** One more check of each leaf, before any is applied. */
  readonly guard?: GuardOptions['also'];
}

/** The seal whose inputs must still be compared with today's, before the verdict on it is final. */
export function sealToCheckInputsOf(facts: PlanFacts): Seal | undefined {
  const { kind } = verdictOn(facts);
  return (kind === 'apply' || kind === 'resume' || kind === 'skip') && facts.seal?.plan ? facts.seal : undefined;
}

export function describeDropped(dropped: readonly string[]): string {
  return `Not repeated, as the plan that had it was applied: ${dropped.map(shellWord).join(' ')}`;
}

async function applyLeaf(start: LeafRun, saved: SavedPlans, source: InputSource, options: ApplyOptions): Promise<Turn> {
  const facts = saved.facts.get(start.path)!;
  const seal = sealToCheckInputsOf(facts);
  const leaf = seal ? await resolveInputs(start, source, seal.destroy ? 'last applied' : 'nothing') : start;
  const verdict = verdictOn({ ...facts, changedInputs: seal && changedInputs(leaf, seal) });
  switch (verdict.kind) {
    case 'apply':
    case 'resume':
      return applyPlan(leaf, 'saved', verdict.seal, verdict.args);
    case 'plan again':
      leaf.transcript.emitLine(`Planning: ${verdict.reason}`);
      if (verdict.dropped.length > 0) leaf.transcript.emitLine(describeDropped(verdict.dropped));
      return applyAnew(leaf, { slot: 'saved', source, destroy: saved.destroy, args: verdict.args });
    case 'skip':
      return succeeded({ ...leaf, knownOutputs: appliedOutputs(leaf, 'saved') }, verdict.reason);
    case 'defer': {
      const message = `${leaf.path} was not applied: ${verdict.reason}.`;
      if (!options.replansLater)
        leaf.run.reportProblem({ severity: 'error', path: leaf.path, message, fix: replanAdvice(leaf) }, leaf.path);
      return { leaf, result: { status: 'deferred', reason: verdict.reason } };
    }
    case 'refuse':
      return fail({ message: verdict.reason, fix: replanAdvice(leaf) });
  }
}

/** Saved plans were seen when they were made, so they are asked about only where that is not enough. */
async function approveSaved({ run, leaves, request }: Session, saved: SavedPlans, ask: boolean): Promise<void> {
  const proposals = leaves.all.flatMap((leaf): Proposal[] => {
    const verdict = verdictOn(saved.facts.get(leaf.path)!);
    if ('seal' in verdict) return [{ leaf, plan: summaryOf(leaf, 'saved', verdict.seal) }];
    return saved.destroy && verdict.kind !== 'skip' ? [{ leaf }] : [];
  });
  const verb = saved.destroy ? 'Destroy' : 'Apply';
  if (proposals.length > 0 && (ask || cautionFor(request, verb, proposals)))
    await approve(run, verb, saved.destroy ? proposals.reverse() : proposals);
}

async function openOrUndo(session: Session, { replan = false, beforehand, guard }: ApplyOptions): Promise<SavedPlans> {
  const undo = beforehand?.(session);
  try {
    const saved = await openSavedPlans(session, replan, guard);
    failWithAll(saved.refusals);
    return saved;
  } catch (error) {
    undo?.();
    throw error;
  }
}

async function applyAll(session: Session, options: ApplyOptions): Promise<RunResult> {
  const { accept, confirm } = session.request.consent;
  const saved = await openOrUndo(session, options);
  announceInheritance(session, saved);
  if (saved.destroy) await guardDependents(session);
  await approveSaved(session, saved, options.ask ?? false);

  const mayAsk = confirm === undefined && (!accept || session.leaves.all.some(guardsDeletes));
  const stage: Stage = { name: 'apply', nature: 'changes', reverse: saved.destroy, alone: options.replan && mayAsk };
  const source = new Upstreams(session.leaves, 'plan');
  const outcomes = await session.runStage(stage, async (start) => {
    const { leaf, result } = await applyLeaf(start, saved, source, options);
    return { leaf: options.scriptAfter && result.plan ? await runScript(leaf) : leaf, result };
  });
  if (allOk(outcomes)) for (const { plans } of session.handles) plans.markUsed();
  return session.result(outcomes);
}

/** Applies the saved plans, and with `replan` also makes those that are wanting. */
export function apply(request: Request, options: ApplyOptions = {}): Promise<RunResult> {
  const work = (): Promise<RunResult> => withSession(request, (session) => applyAll(session, options));
  return options.replan ? notingPlan(request, work) : work();
}
