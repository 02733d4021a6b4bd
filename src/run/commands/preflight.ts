import { randomBytes } from 'node:crypto';
import { fail, Diagnostics } from '../../diagnostics/diagnostic.js';
import { inWords } from '../../diagnostics/suggest.js';
import { environmentNamed, preflightName } from '../../project/environment-names.js';
import { preppedFor, snapshotLeaf } from '../../workdir/survey.js';
import { writeLeaf } from '../../workdir/writer.js';
import { applyAnew } from '../steps/apply.js';
import { destroyLeaves } from './destroy.js';
import type { Outcome, RunResult } from '../leaf/events.js';
import { open } from '../state/guards.js';
import { runHooks, withFailedHooks } from '../leaf/hooks.js';
import type { Job } from '../leaf/leaf-run.js';
import { intentOf } from './plan.js';
import type { Request } from '../leaf/request.js';
import { allOk, Session, withSession } from '../session/session.js';

/** A preflight ends by destroying its state's resources, so there must be no doubt that the state is its own. */
export function requireOwnState(job: Job): void {
  const { backend, settings, inputs } = job.leaf;
  if (settings.sharedState || (!job.location && (backend.workspace === undefined || backend.type === 'cloud'))) {
    fail({
      at: backend.at,
      message: `Colonize cannot be sure that ${job.path} would get a state of its own, and a preflight destroys all that is in it.`,
      fix: 'Put ${var.environment} in a state location that is wholly in the backend settings, without shared_state, or leave the leaf out with --exclude.',
    });
  }
  const outside = inputs.find(({ path }) => !job.session.jobs.has(path));
  if (outside)
    fail({
      at: outside.at,
      message: `${job.path} needs an output of ${outside.path}, which is not selected.`,
      fix: 'Add --with-dependencies.',
    });
}

async function build(session: Session, started: string[]): Promise<Outcome[]> {
  const intent = { ...intentOf(session.request, {}), destroy: false };
  const applied = await session.run({ name: 'apply', nature: 'changes' }, (job) => {
    started.push(job.path);
    return applyAnew(job, intent, 'scratch');
  });
  if (!allOk(applied)) return applied;
  const tested = await session.run({ name: 'test', nature: 'changes' }, (job) =>
    withFailedHooks(job, 'test', async () => {
      await runHooks(job, 'before', 'test');
      await runHooks(job, 'after', 'test');
      return { status: 'ok' };
    }),
  );
  return tested.map((outcome, index) => ({ ...outcome, plan: applied[index]!.plan }));
}

/** It has its own signal: the interrupt that ended the build must not end this too. */
async function tearDown({ request, engine, locks }: Session, leaves: readonly string[]): Promise<Outcome[]> {
  const session = new Session(
    { ...request, leaves, keepGoing: true, interrupt: new AbortController().signal },
    engine,
    locks,
  );
  const problems = new Diagnostics();
  await session.compose(problems);
  problems.throwIfErrors();
  return destroyLeaves(session);
}

export function throwaway(request: Request): Request {
  const name = preflightName(request.environment.name, randomBytes(3).toString('hex'));
  return {
    ...request,
    environment: environmentNamed(request.project.config, name),
    consent: { ...request.consent, accept: true },
  };
}

/** Builds a throwaway environment that extends the given one, tests it, and destroys it whatever happens. */
export function preflight(given: Request): Promise<RunResult> {
  const request = throwaway(given);
  const { project, leaves, environment } = request;
  return withSession(request, async (session) => {
    await open(session, { also: requireOwnState });
    const earlier = leaves.map(
      (leaf) => [leaf, preppedFor(project.root, leaf) === undefined ? [] : snapshotLeaf(project, leaf)] as const,
    );
    session.request.listener({
      kind: 'output',
      path: undefined,
      stream: 'stderr',
      line: `The throwaway environment is ${environment.name}.`,
    });
    const started: string[] = [];
    let built: Outcome[];
    let destroyed: Outcome[];
    try {
      built = await build(session, started);
    } finally {
      destroyed = await tearDown(session, started);
      for (const [leaf, files] of earlier) writeLeaf(project, leaf, files, 'replace');
    }
    const left = destroyed.filter(({ status }) => status !== 'ok');
    if (left.length > 0) {
      session.tell({
        severity: 'error',
        message: `${environment.name} may still have resources in ${inWords(left.map(({ path }) => path))}.`,
        fix: `Mend the cause, and run "colonize destroy -e ${environment.name}".`,
      });
    }
    return session.result(
      built.map((outcome) => {
        const after = destroyed.find(({ path }) => path === outcome.path);
        const ms = outcome.ms + (after?.ms ?? 0);
        return after && left.includes(after)
          ? { ...after, ms, status: 'failed', reason: `not destroyed: ${after.reason}` }
          : { ...outcome, ms };
      }),
    );
  });
}
