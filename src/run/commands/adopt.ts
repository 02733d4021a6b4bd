import { join } from 'node:path';
import { localBackend, localStateFile } from '../../compose/backend.js';
import { locationOf, scriptSetsBackend } from '../../compose/state/location.js';
import { selfLoadingFiles } from '../../compose/checks/warnings.js';
import { ColonizeError, fail } from '../../diagnostics/diagnostic.js';
import { fromDisk } from '../../project/paths.js';
import { removeIfPresent } from '../../workdir/disk.js';
import { UNOWNED_BACKEND } from '../../workdir/records.js';
import { holdsState, keepBackup, setAside, unownedStates } from '../../workdir/state-files.js';
import { applyAnew } from '../steps/apply.js';
import type { Result, RunResult } from '../leaf/events.js';
import { open } from '../state/guards.js';
import type { Job } from '../leaf/leaf-run.js';
import { formerBackend, rememberBackend } from '../state/moved-backend.js';
import { prepare, runScript } from '../steps/ready.js';
import type { Request } from '../leaf/request.js';
import { withSession } from '../session/session.js';
import { copyStateTo, describeBackend, readStateAt } from '../state/transfer.js';

function requireKnownBackend({ leaf, path }: Job): void {
  if (!scriptSetsBackend(leaf)) return;
  fail({
    path: leaf.script!.path,
    message: `The setup script passes backend settings to init, so colonize cannot tell where the state of ${path} belongs.`,
    fix: 'Move those settings to default.tfbackend.',
  });
}

/** Copies a local state into the leaf's backend. The file stays, under a name that the engine does not read. */
async function moveIn(job: Job, file: string): Promise<string> {
  await copyStateTo(job, job.leaf.backend, file);
  const backup = setAside(job.folder, job.request.environment.name, file);
  rememberBackend(job);
  removeIfPresent(join(job.folder, UNOWNED_BACKEND));
  return `the state is now at ${describeBackend(job, job.leaf.backend)}, with a backup in ${fromDisk(job.project.root, backup)}`;
}

async function adoptLeaf(job: Job, forget: boolean): Promise<Result> {
  const { name } = job.request.environment;
  await prepare(job);
  const former = formerBackend(job);
  if (forget) {
    rememberBackend(job);
    return {
      status: 'ok',
      reason: former ? `whatever is at ${describeBackend(job, former)} stays there, unused` : 'nothing to forget',
    };
  }
  const unowned = unownedStates(job.folder, false).filter(({ file }) => file !== job.location?.file);
  const file = (
    unowned.find(({ workspace }) => workspace === name) ?? unowned.find(({ workspace }) => workspace === undefined)
  )?.file;
  if (file === undefined && !former) return { status: 'ok', reason: 'nothing to adopt' };
  requireKnownBackend(job);
  if (!job.request.skipScript) await runScript(job);
  job.plans.discardSaved();
  for (const path of selfLoadingFiles(job.project, job.path)) {
    job.session.tell({
      severity: 'warning',
      path,
      message: `The engine loads ${path} in every environment.`,
      fix: `If its values are those of ${name}, move them to that environment's values file.`,
    });
  }
  if (file !== undefined) return { status: 'ok', reason: await moveIn(job, file) };

  const state = await readStateAt(job, former!);
  if (!holdsState(state)) return adoptLeaf(job, true);
  const old = locationOf(job.project, job.leaf, job.env, former)?.file;
  if (old !== undefined) return { status: 'ok', reason: await moveIn(job, old) };
  const moved = await moveIn(job, keepBackup(job.folder, name, state));
  return { status: 'ok', reason: `${moved}; the copy at ${describeBackend(job, former!)} was left as it is` };
}

/** Gives an environment the state that a leaf has from before colonize, or from before its location changed. */
export function adopt(request: Request, forget: boolean): Promise<RunResult> {
  return withSession(request, async (session) => {
    await open(session, { without: ['unowned'] });
    return session.result(
      await session.run({ name: 'adopt', nature: 'changes', alone: true }, (job) => adoptLeaf(job, forget)),
    );
  });
}

async function bootstrapLeaf(job: Job): Promise<Result> {
  const { backend } = job.leaf;
  await prepare(job);
  // A backend that cannot be reached is the usual case: this leaf is about to create it.
  const present = await readStateAt(job, backend).catch((error: unknown) =>
    error instanceof ColonizeError ? '' : Promise.reject(error as Error),
  );
  if (holdsState(present)) {
    fail({
      message: `${describeBackend(job, backend)} already holds state, so ${job.path} needs no bootstrap.`,
      fix: `Use "colonize plan ${job.address}".`,
    });
  }
  const local = localStateFile(job.request.environment.name);
  job.backend = localBackend(local);
  let applied: Result;
  try {
    job.write();
    applied = await applyAnew(job, { destroy: false, args: job.request.passed }, 'scratch');
  } finally {
    job.backend = undefined;
    job.write();
  }
  if (applied.status !== 'ok') return applied;
  try {
    await runScript(job);
    return { ...applied, reason: await moveIn(job, join(job.folder, local)) };
  } catch (error) {
    if (!(error instanceof ColonizeError)) throw error;
    const fix = `The state is safe in ${job.path}/${local}. Once the backend works, run "colonize bootstrap ${job.address}" again.`;
    throw new ColonizeError(error.diagnostics.map((diagnostic) => ({ ...diagnostic, fix })));
  }
}

/** Applies the leaf that creates the backend on local state, then moves that state into it. */
export function bootstrap(request: Request): Promise<RunResult> {
  if (request.leaves.length !== 1)
    fail({
      message: `Bootstrap is for one leaf, and ${request.leaves.length} are selected.`,
      fix: 'Name the leaf that creates the backend.',
    });
  return withSession({ ...request, skipScript: true }, async (session) => {
    await open(session, {
      also(job) {
        requireKnownBackend(job);
        if (job.location?.file === join(job.folder, localStateFile(request.environment.name)) || !job.leaf.backend.at) {
          fail({
            message: `${job.path} has no backend to move its state into.`,
            fix: 'Give it a backend block, or use plan and apply.',
          });
        }
      },
    });
    return session.result(await session.run({ name: 'bootstrap', nature: 'changes', alone: true }, bootstrapLeaf));
  });
}
