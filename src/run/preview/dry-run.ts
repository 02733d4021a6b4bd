import { Diagnostics, type Problem } from '../../diagnostics/diagnostic.js';
import { refuseHiddenDestroy } from '../../engine/ambient-arguments.js';
import { fileHoldsState, resourcesIn } from '../../workdir/state-files.js';
import type { ApplyOptions } from '../commands/apply.js';
import { EXEC_GUARDS, execStage } from '../commands/exec.js';
import { OUTPUT_GUARDS } from '../commands/output.js';
import type { PlanOptions } from '../commands/plan.js';
import { requireOwnState, throwaway } from '../commands/preflight.js';
import { requireCommand, tfGuards, tfStage } from '../commands/tf.js';
import { processEnvOf, stateLocation, type LeafRun } from '../leaf/leaf-run.js';
import type { Request } from '../leaf/request.js';
import { Run } from '../leaf/run.js';
import { Queue } from '../order/queue.js';
import { neededBy, stillDeployed, unselectedDependents } from '../session/dependents.js';
import { composeAndGuard, STATELESS } from '../session/open.js';
import { openSavedPlans } from '../session/saved-plans.js';
import { orderFor, Session, type Stage } from '../session/session.js';
import { formerBackend } from '../state/moved-backend.js';
import { describeBackend } from '../state/transfer.js';
import { planSpecOf } from '../steps/engine-plan.js';
import { guardSkippedScript } from '../steps/script.js';
import { Forecast, localStateOf } from './forecast.js';
import { withoutCommands, type DryLeaf, type LeafScript } from './leaf-script.js';
import {
  previewApply,
  previewApplyAnew,
  previewDrift,
  previewExec,
  previewOutput,
  previewPlan,
  previewTearDown,
  previewTf,
  previewValidate,
  type Previewed,
} from './leaves.js';

export type DryRunOptions = PlanOptions & Pick<ApplyOptions, 'replan' | 'scriptAfter'>;

type Preview = (session: Session, forecast: Forecast, options: DryRunOptions) => Promise<DryLeaf[]>;

const READS = { nature: 'reads' } as const;
const CHANGES = { nature: 'changes' } as const;

/** Why a real run would, or might, fail in this leaf before it starts the engine there. */
function obstacleIn(leaf: LeafRun): string | undefined {
  if (leaf.checkedLocation === undefined) return undefined;
  const former = formerBackend(leaf);
  const file = former && stateLocation(leaf, former)?.file;
  if (former && (file === undefined || fileHoldsState(file)))
    return `Its state was at ${describeBackend(leaf, former)}. A real run refuses unless that is empty or was moved.`;
  const problems = new Diagnostics();
  if (leaf.run.request.skipScript) problems.attempt(() => guardSkippedScript(leaf));
  problems.attempt(() => refuseHiddenDestroy(processEnvOf(leaf)));
  return problems.all.map(({ message }) => `${message} A real run would refuse.`)[0];
}

/** Previews each leaf in the order of the real stage. A leaf that would not be reached gets no commands. */
async function previewStage(
  session: Session,
  forecast: Forecast,
  stage: Omit<Stage, 'name'>,
  preview: (leaf: LeafRun) => Promise<Previewed>,
): Promise<DryLeaf[]> {
  const queue = new Queue(orderFor(session.request, stage));
  const found: DryLeaf[] = [];
  let failing: string | undefined;
  for (let next = queue.take(); next; next = queue.take()) {
    const leaf = session.leafAt(next.leaf)!;
    const blocker = next.blocker ?? (session.request.keepGoing ? undefined : failing);
    const obstacle = blocker === undefined ? obstacleIn(leaf) : `It waits for ${blocker}.`;
    const { dry, effect }: Previewed =
      obstacle === undefined ? await preview(leaf) : { dry: withoutCommands(leaf.path, obstacle), effect: 'stops' };
    if (obstacle !== undefined && blocker === undefined) failing = leaf.path;
    if (effect) forecast.expect(leaf, effect);
    found.push(dry);
    queue.finish(leaf.path, obstacle !== undefined || (effect === 'stops' && stage.nature === 'changes'));
  }
  return found;
}

/** A refused run starts nothing, in any leaf. Nothing when there is no reason to refuse. */
function refused({ leaves }: Session, problems: readonly Problem[]): DryLeaf[] | undefined {
  if (problems.length === 0) return undefined;
  return leaves.all.map(({ path }) => {
    const own = problems.find((problem) => problem.path === path);
    return withoutCommands(
      path,
      own ? `${own.message} A real run would refuse.` : `A real run would refuse: ${problems[0]!.message}`,
    );
  });
}

/** The dependents that stand in the way of a destroy, or whose state would have to be read to tell. */
async function dependentsInTheWay(session: Session, forecast: Forecast): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const path of unselectedDependents(session.request)) {
    const dependent = await forecast.leafAt(neededBy(session, path)[0]!, {
      path,
      environment: session.request.environment,
    });
    const state = dependent && localStateOf(dependent);
    const problem = stillDeployed(session, path);
    if (state === undefined)
      problems.push({ ...problem, message: `${path} depends on this, and may still be deployed.` });
    else if (resourcesIn(state).length > 0) problems.push(problem);
  }
  return problems;
}

async function previewChanges(
  session: Session,
  forecast: Forecast,
  stage: Omit<Stage, 'name'>,
  preview: (leaf: LeafRun) => Promise<Previewed>,
): Promise<DryLeaf[]> {
  const inTheWay = stage.reverse ? await dependentsInTheWay(session, forecast) : [];
  return refused(session, inTheWay) ?? previewStage(session, forecast, stage, preview);
}

const PREVIEWS: Record<string, Preview> = {
  async plan(session, forecast, options) {
    const spec = planSpecOf(session.request.passed, options);
    await composeAndGuard(session);
    const preview = (leaf: LeafRun): Promise<Previewed> => previewPlan(leaf, forecast, spec, options.cached ?? false);
    return previewStage(session, forecast, { ...READS, reverse: spec.destroy }, preview);
  },
  async apply(session, forecast, { replan = false, scriptAfter = false }) {
    const saved = await openSavedPlans(session, replan);
    const preview = (leaf: LeafRun): Promise<Previewed> => previewApply(leaf, forecast, saved, scriptAfter);
    return (
      refused(session, saved.refusals) ??
      previewChanges(session, forecast, { ...CHANGES, reverse: saved.destroy }, preview)
    );
  },
  async destroy(session, forecast) {
    const spec = { ...planSpecOf(session.request.passed, { destroy: true }), slot: 'scratch' } as const;
    await composeAndGuard(session);
    return previewChanges(session, forecast, { ...CHANGES, reverse: true }, (leaf) =>
      previewApplyAnew(leaf, forecast, spec),
    );
  },
  async drift(session, forecast) {
    const spec = { ...planSpecOf(session.request.passed), destroy: false };
    await composeAndGuard(session);
    return previewStage(session, forecast, READS, (leaf) => previewDrift(leaf, forecast, spec));
  },
  async preflight(session, forecast) {
    const spec = { ...planSpecOf(session.request.passed), destroy: false, slot: 'scratch' } as const;
    await composeAndGuard(session, { also: requireOwnState });
    const tested = (script: LeafScript): LeafScript => script.hooks('before', 'test').hooks('after', 'test');
    const up = await previewStage(session, forecast, CHANGES, (leaf) => previewApplyAnew(leaf, forecast, spec, tested));
    const down = await previewStage(session, forecast, { ...CHANGES, reverse: true }, (leaf) =>
      previewTearDown(leaf, forecast, { ...spec, destroy: true }),
    );
    return [...up, ...down];
  },
  async tf(session, forecast) {
    await composeAndGuard(session, tfGuards(session.request));
    return previewChanges(session, forecast, tfStage(session.request), (leaf) => previewTf(leaf, forecast));
  },
  async exec(session, forecast) {
    requireCommand(session.request, 'ls');
    await composeAndGuard(session, EXEC_GUARDS);
    return previewStage(session, forecast, execStage(session.request), previewExec);
  },
  async output(session, forecast) {
    await composeAndGuard(session, OUTPUT_GUARDS);
    return previewStage(session, forecast, READS, previewOutput);
  },
  async validate(session, forecast) {
    await composeAndGuard(session, STATELESS);
    return previewStage(session, forecast, READS, previewValidate);
  },
};

/** What a run would do. Nothing is locked, written or run, except to ask the engine its version. */
export async function dryRun(given: Request, options: DryRunOptions): Promise<DryLeaf[]> {
  const request = given.command === 'preflight' ? throwaway(given) : given;
  const session = new Session(new Run(request, { engineUse: 'look' }));
  return PREVIEWS[request.command]!(session, new Forecast(session.leaves), options);
}
