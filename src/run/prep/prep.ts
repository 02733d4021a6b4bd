import type { Diagnostics } from '../../diagnostics/diagnostic.js';
import { ROOT } from '../../project/paths.js';
import type { Project } from '../../project/project.js';
import { cleanLeaf, type Cleaned } from '../../workdir/clean.js';
import { Locks } from '../../workdir/lock.js';
import { removeLastRun } from '../../workdir/last-run.js';
import { prepFiles, type Prepped, type PrepRequest } from './write-all.js';

async function whileLocked<T>(
  { root }: Project,
  command: string,
  leaves: readonly string[],
  work: () => Promise<T>,
): Promise<T> {
  const locks = new Locks(root, command);
  try {
    locks.acquire(leaves);
    return await work();
  } finally {
    locks.release();
  }
}

/** Writes the generated files, unless a leaf has prep hooks. Either way, what needs a process is left for `finishPrep`. */
export function prep(project: Project, request: PrepRequest, problems: Diagnostics): Promise<Prepped> {
  return whileLocked(project, 'prep', request.leaves, () => prepFiles(project, request, problems));
}

export async function clean(project: Project, leaves: readonly string[], here: string): Promise<Cleaned[]> {
  const cleaned = await whileLocked(project, 'clean', leaves, async () =>
    leaves.map((leaf) => cleanLeaf(project, leaf)),
  );
  if (here === ROOT) removeLastRun(project.root);
  return cleaned;
}
