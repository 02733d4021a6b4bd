// Notices that a leaf's state is no longer where it was.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { localBackend, localStateFile, parseBackend, type Backend } from '../../compose/backend.js';
import { fail } from '../../diagnostics/diagnostic.js';
import { onDisk } from '../../project/paths.js';
import { backendRecord, readLastBackend, writeLastBackend } from '../../workdir/backend-memory.js';
import { readRecord, UNOWNED_BACKEND, type LastBackend } from '../../workdir/records.js';
import { fileHoldsState, holdsState } from '../../workdir/state-files.js';
import { adviceFor } from '../leaf/advice.js';
import { stateLocation, type LeafRun } from '../leaf/leaf-run.js';
import { describeBackend, tryReadStateAt } from './transfer.js';

export function rememberBackend({ composed: { backend }, folder, environment, path }: LeafRun): void {
  writeLastBackend(folder, environment.name, backendRecord(backend, path));
}

/** A record that came along with a copy of a leaf, which is still there and has the same, speaks of that leaf. */
function ownRecord({ folder, environment, path, run, project }: LeafRun): LastBackend | undefined {
  const last = readLastBackend(folder, environment.name);
  if (last?.leaf === undefined || last.leaf === path || !run.request.graph.leaves.includes(last.leaf)) return last;
  const original = readLastBackend(onDisk(project.root, last.leaf), environment.name);
  return original?.leaf === last.leaf ? undefined : last;
}

function unownedRecord(leaf: LeafRun): LastBackend | undefined {
  const record = readRecord<LastBackend>(leaf.folder, UNOWNED_BACKEND);
  const location = record && stateLocation(leaf, parseBackend(record.hcl, record.workspace, record.variables));
  return location && !leaf.run.commons.claims.has(location) ? record : undefined;
}

function lastUsedBackend(leaf: LeafRun): Backend | undefined {
  const last = ownRecord(leaf) ?? unownedRecord(leaf);
  if (last) return parseBackend(last.hcl, last.workspace, last.variables);
  const local = localStateFile(leaf.environment.name);
  return fileHoldsState(join(leaf.folder, local)) ? localBackend(local) : undefined;
}

/** The backend that the leaf used before in this environment, if its state is known to have been elsewhere. */
export function formerBackend(leaf: LeafRun): Backend | undefined {
  const former = lastUsedBackend(leaf);
  if (!former) return undefined;
  const then = stateLocation(leaf, former);
  const now = stateLocation(leaf);
  const differs = then && now ? then.id !== now.id : former.type !== leaf.composed.backend.type;
  return differs ? former : undefined;
}

/** Whether it is plain without the engine that the leaf has no state. */
export function hasNoLocalState(leaf: LeafRun): boolean {
  const file = stateLocation(leaf)?.file;
  return file !== undefined && !existsSync(file) && !formerBackend(leaf);
}

const lineageOf = (state = ''): string | undefined => /"lineage":\s*"(.+?)"/.exec(state)?.[1];

function describeMove(leaf: LeafRun, former: Backend): string {
  const then = describeBackend(leaf, former);
  const now = describeBackend(leaf, leaf.composed.backend);
  const { name } = leaf.environment;
  return ownRecord(leaf) || !unownedRecord(leaf)
    ? `The state of ${leaf.path} in ${name} was at ${then}, and its location is now ${now}`
    : `Before colonize, ${leaf.path} kept its state at ${then}. If that is ${name}'s, its location is now ${now}`;
}

/** Refuses to plan everything anew because the state stayed behind at an earlier location. */
export async function guardMove(leaf: LeafRun): Promise<void> {
  const former = leaf.bootstrapBackend ? undefined : formerBackend(leaf);
  if (!former) return;
  const left = await tryReadStateAt(leaf, former);
  // A former location that cannot be read may still hold the state.
  if (left !== undefined && !holdsState(left)) return;
  // State at the new place is either a teammate's migration or someone else's altogether, and only the user can tell.
  const present = await tryReadStateAt(leaf, leaf.composed.backend);
  const occupied = holdsState(present);
  if (occupied && lineageOf(left) !== undefined && lineageOf(left) === lineageOf(present)) return;
  const forget = adviceFor(leaf, 'adopt --forget');
  fail({
    at: leaf.composed.backend.at,
    message: `${describeMove(leaf, former)}, which ${occupied ? 'holds another state' : 'has none, so everything would be planned anew'}.`,
    fix: occupied
      ? `Undo the change, or if that state is the right one, run ${forget}.`
      : `Run ${adviceFor(leaf, 'adopt')} to move it, or undo the change. To start from nothing, run ${forget}.`,
  });
}
