import { join } from 'node:path';
import { localBackend, localStateFile, parseBackend, printBackend, type Backend } from '../compose/backend.js';
import { locationOf } from '../compose/location.js';
import { ColonizeError, fail } from '../diagnostics/diagnostic.js';
import { lastBackendPath, readRecord, writeRecord, type LastBackend } from '../workdir/records.js';
import { fileHoldsState, holdsState } from '../workdir/state-files.js';
import type { Job } from './job.js';
import { describeBackend, readStateAt } from './state.js';

const recordPathOf = (job: Job): string => lastBackendPath(job.request.environment.name);

export function rememberBackend(job: Job): void {
  const { backend } = job.leaf;
  const [known, hcl] = [readRecord<LastBackend>(job.folder, recordPathOf(job)), printBackend(backend)];
  if (known?.hcl !== hcl || known.workspace !== backend.workspace)
    writeRecord(job.folder, recordPathOf(job), { hcl, workspace: backend.workspace } satisfies LastBackend);
}

/** The backend that the leaf used before in this environment, if its state is known to have been elsewhere. */
export function formerBackend(job: Job): Backend | undefined {
  const last = readRecord<LastBackend>(job.folder, recordPathOf(job));
  const local = localStateFile(job.request.environment.name);
  const former = last
    ? parseBackend(last.hcl, last.workspace)
    : fileHoldsState(join(job.folder, local))
      ? localBackend(local)
      : undefined;
  if (!former) return undefined;
  const [then, now] = [locationOf(job.project, job.leaf, job.env, former), job.location];
  return (then && now ? then.id !== now.id : former.type !== job.leaf.backend.type) ? former : undefined;
}

/** Refuses to plan everything anew because the state stayed behind at an earlier location. */
export async function guardMove(job: Job): Promise<void> {
  const former = job.backend ? undefined : formerBackend(job);
  if (!former) return;
  const holds = (backend: Backend): Promise<boolean | undefined> =>
    readStateAt(job, backend).then(holdsState, (error: unknown) => {
      if (!(error instanceof ColonizeError)) throw error;
      return undefined;
    });
  if ((await holds(former)) === false) return;
  const [then, now] = [describeBackend(job, former), describeBackend(job, job.leaf.backend)];
  const moved = `The state of ${job.path} in ${job.request.environment.name} was at ${then}, and its location is now ${now}`;
  // State at the new place is either a teammate's migration or someone else's altogether, and only the user can tell.
  const lineageAt = async (backend: Backend): Promise<string | undefined> =>
    /"lineage":\s*"(.+?)"/.exec(await readStateAt(job, backend).catch(() => ''))?.[1];
  const occupied = await holds(job.leaf.backend);
  const lineage = occupied ? await lineageAt(former) : undefined;
  if (lineage !== undefined && lineage === (await lineageAt(job.leaf.backend))) return;
  const forget = `"colonize adopt --forget ${job.address}"`;
  fail({
    at: job.leaf.backend.at,
    message: `${moved}, which ${occupied ? 'holds another state' : 'has none, so everything would be planned anew'}.`,
    fix: occupied
      ? `Undo the change, or if that state is the right one, run ${forget}.`
      : `Run "colonize adopt ${job.address}" to move it, or undo the change. To start from nothing, run ${forget}.`,
  });
}
