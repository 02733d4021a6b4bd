import { entryKey, fileOfEntry } from '../../compose/ledger/entry.js';
import { readIfPresent } from '../../workdir/disk.js';
import { holdsState, resourcesIn } from '../../workdir/state-files.js';
import type { LeafRun } from '../leaf/leaf-run.js';
import { possibleFormerSelves } from '../steps/rename-guard.js';
import { localStateOf } from './forecast.js';

/** Why a real plan would take this leaf for one that was renamed. Only a local state can be seen to be empty. */
export async function renameIn(leaf: LeafRun): Promise<string | undefined> {
  const own = localStateOf(leaf);
  if (own === undefined || holdsState(own)) return undefined;
  const former = (await possibleFormerSelves(leaf)).find((entry) => {
    const file = fileOfEntry(leaf.project, entry);
    return file === undefined || resourcesIn(readIfPresent(file) ?? '').length > 0;
  });
  return (
    former && `It has no state, and that of ${entryKey(former)} is abandoned. A real run refuses unless that is empty.`
  );
}
