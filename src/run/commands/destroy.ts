import { Diagnostics } from '../../diagnostics/diagnostic.js';
import { inWords } from '../../diagnostics/suggest.js';
import { forApply } from '../../engine/arguments.js';
import type { Seal } from '../../workdir/plans.js';
import { resourcesIn } from '../../workdir/state-files.js';
import { applyPlan } from '../steps/apply.js';
import { approve } from '../leaf/approval.js';
import type { Outcome, RunResult } from '../leaf/events.js';
import { open } from '../state/guards.js';
import { hasNoLocalState } from '../steps/inputs.js';
import type { Job } from '../leaf/leaf-run.js';
import { planLeaf, resultOf } from '../steps/plan.js';
import { intentOf } from './plan.js';
import { ready } from '../steps/ready.js';
import type { Request } from '../leaf/request.js';
import { allOk, withSession, type Session } from '../session/session.js';
import { readState } from '../state/transfer.js';
import { visit } from '../steps/unselected-leaf.js';

async function isDeployed(job: Job): Promise<boolean> {
  if (hasNoLocalState(job)) return false;
  await ready(job);
  return resourcesIn(await readState(job)).length > 0;
}

/** Refuses to destroy what a leaf that is not selected, and still has resources, depends on. */
export async function guardDependents(session: Session): Promise<void> {
  const { graph, leaves, force } = session.request;
  if (force) return;
  graph.check(graph.leaves);
  const problems = new Diagnostics();
  for (const path of graph.withDependents(leaves).filter((leaf) => !session.jobs.has(leaf))) {
    if (!(await problems.attemptAsync(() => visit(session, path, isDeployed)))) continue;
    const needed = graph.withDependencies([path]).filter((leaf) => session.jobs.has(leaf));
    problems.error({
      path,
      message: `${path} is still deployed, and depends on ${inWords(needed)}.`,
      fix: 'Add --with-dependents to destroy it too, or --force to go ahead without it.',
    });
  }
  problems.throwIfErrors();
}

/** Plans every leaf, asks once, and destroys them in reverse order. These plans are never saved for `apply`. */
export async function destroyLeaves(session: Session): Promise<Outcome[]> {
  const { request } = session;
  const intent = intentOf(request, { destroy: true });
  const seals = new Map<Job, Seal>();
  try {
    const planned = await session.run({ name: 'plan', nature: 'reads', reverse: true }, async (job) => {
      seals.set(job, await planLeaf(job, 'scratch', intent, 'state'));
      return resultOf(job, 'scratch', seals.get(job)!);
    });
    if (request.interrupt.aborted || (!allOk(planned) && !request.keepGoing)) {
      return planned.map((outcome) =>
        outcome.status === 'ok'
          ? {
              ...outcome,
              status: 'skipped',
              plan: undefined,
              reason: 'nothing was destroyed, as not every leaf could be planned',
            }
          : outcome,
      );
    }
    const doomed = planned.filter(({ plan }) => plan?.hasChanges);
    if (doomed.length > 0) await approve(request, 'Destroy', doomed);
    return await session.run({ name: 'destroy', nature: 'changes', reverse: true }, async (job) => {
      const seal = seals.get(job);
      return seal
        ? applyPlan(job, 'scratch', seal, forApply(intent.args))
        : planned.find(({ path }) => path === job.path)!;
    });
  } finally {
    for (const job of session.jobs.values()) job.plans.removeFiles('scratch');
  }
}

export function destroy(request: Request): Promise<RunResult> {
  return withSession(request, async (session) => {
    await open(session);
    await guardDependents(session);
    return session.result(await destroyLeaves(session));
  });
}
