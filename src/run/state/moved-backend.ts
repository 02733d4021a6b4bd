import { join } from 'node:path';
import { localBackend, localStateFile, parseBackend, printBackend, type Backend } from '../../compose/backend.js';
import { locationOf } from '../../compose/state/location.js';
import { ColonizeError, fail } from '../../diagnostics/diagnostic.js';
import { onDisk } from '../../project/paths.js';
import { lastBackendPath, readRecord, UNOWNED_BACKEND, writeRecord, type LastBackend } from '../../workdir/records.js';
import { fileHoldsState, holdsState } from '../../workdir/state-files.js';
import type { Job } from '../leaf/leaf-run.js';
import { describeBackend, readStateAt } from './transfer.js';

const recordPathOf = (job: Job): string => lastBackendPath(job.request.environment.name);

export function rememberBackend(job: Job): void {
  const { backend } = job.leaf;
  const [known, now] = [
    readRecord<LastBackend>(job.folder, recordPathOf(job)),
    { hcl: printBackend(backend), workspace: backend.workspace, leaf: job.path },
  ];
  if (known?.hcl !== now.hcl || known.workspace !== now.workspace || known.leaf !== now.leaf)
    writeRecord(job.folder, recordPathOf(job), now satisfies LastBackend);
}

/** A record that came along with a copy of a leaf, which is still there and has the same, speaks of that leaf. */
function ownRecord(job: Job): LastBackend | undefined {
  const last = readRecord<LastBackend>(job.folder, recordPathOf(job));
  if (last?.leaf === undefined || last.leaf === job.path || !job.request.graph.leaves.includes(last.leaf)) return last;
  return readRecord<LastBackend>(onDisk(job.project.root, last.leaf), recordPathOf(job))?.leaf === last.leaf
    ? undefined
    : last;
}

function unownedRecord(job: Job): LastBackend | undefined {
  const record = readRecord<LastBackend>(job.folder, UNOWNED_BACKEND);
  const location = record && locationOf(job.project, job.leaf, job.env, parseBackend(record.hcl, record.workspace));
  return location && !job.session.claims.has(location.id) ? record : undefined;
}

/** The backend that the leaf used before in this environment, if its state is known to have been elsewhere. */
export function formerBackend(job: Job): Backend | undefined {
  const last = ownRecord(job) ?? unownedRecord(job);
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
  const stateAt = (backend: Backend): Promise<string | undefined> =>
    readStateAt(job, backend).catch((error: unknown) => {
      if (!(error instanceof ColonizeError)) throw error;
      return undefined;
    });
  const left = await stateAt(former);
  // A former location that cannot be read may still hold the state.
  if (left !== undefined && !holdsState(left)) return;
  const [then, now] = [describeBackend(job, former), describeBackend(job, job.leaf.backend)];
  const { name } = job.request.environment;
  const moved =
    ownRecord(job) || !unownedRecord(job)
      ? `The state of ${job.path} in ${name} was at ${then}, and its location is now ${now}`
      : `Before colonize, ${job.path} kept its state at ${then}. If that is ${name}'s, its location is now ${now}`;
  // State at the new place is either a teammate's migration or someone else's altogether, and only the user can tell.
  const present = await stateAt(job.leaf.backend);
  const occupied = holdsState(present);
  const [before, after] = [left, present].map((state = '') => /"lineage":\s*"(.+?)"/.exec(state)?.[1]);
  if (occupied && before !== undefined && before === after) return;
  const forget = `"colonize adopt --forget ${job.address}"`;
  fail({
    at: job.leaf.backend.at,
    message: `${moved}, which ${occupied ? 'holds another state' : 'has none, so everything would be planned anew'}.`,
    fix: occupied
      ? `Undo the change, or if that state is the right one, run ${forget}.`
      : `Run "colonize adopt ${job.address}" to move it, or undo the change. To start from nothing, run ${forget}.`,
  });
}
