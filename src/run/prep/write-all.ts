import { Diagnostics } from '../../diagnostics/diagnostic.js';
import type { Project } from '../../project/project.js';
import { Writer, type Written } from '../../workdir/writer.js';
import { stageShare, type SharedWork } from './stage-leaves.js';

export interface Prepped {
  /** What changed in each leaf. Where there are hooks, nothing has been written yet. */
  readonly written: ReadonlyMap<string, Written>;
  readonly withModules: readonly string[];
  readonly hooks: boolean;
}

/** Below this, starting a thread costs more than it saves. */
const LEAVES_A_THREAD = 200;

export type PrepRequest = Omit<SharedWork, 'next'>;

/** Composes all the leaves, which must be locked, and writes them only if none has a mistake. */
export async function prepFiles(project: Project, work: PrepRequest, reported: Diagnostics): Promise<Prepped> {
  const shared = { ...work, next: new Int32Array(new SharedArrayBuffer(4)) };
  const wanted = Math.floor(work.leaves.length / LEAVES_A_THREAD);
  const threads = wanted > 0 ? (await import('./worker-pool.js')).startThreads(wanted) : [];
  const staging = threads.map((thread) => thread.stage({ root: project.root, loaded: project.loaded, shared }));
  const [writer, problems] = [new Writer(project), new Diagnostics()];
  // What was listed before the locks were taken may have changed since.
  const needs = [await stageShare(project.refreshed(), shared, writer, problems)];
  for (const share of await Promise.all(staging)) {
    needs.push(share.needs);
    share.diagnostics.forEach((diagnostic) => problems.add(diagnostic));
  }

  const hooks = needs.some((share) => share.hooks);
  const commit = problems.errorCount === 0 && !hooks;
  const finishing = threads.map((thread) => thread.finish(commit));
  const own = (commit ? problems.attempt(() => writer.commit()) : writer.discard()) ?? [];
  const shares = await Promise.all(finishing);
  for (const { diagnostics } of shares) diagnostics.forEach((diagnostic) => problems.add(diagnostic));
  // A hook may be about to mend what is wrong.
  for (const diagnostic of problems.all) if (!hooks || diagnostic.severity === 'warning') reported.add(diagnostic);
  reported.throwIfErrors();
  const written = new Map([own, ...shares.map((share) => share.written)].flat().map((leaf) => [leaf.path, leaf]));
  return { written, hooks, withModules: needs.flatMap((share) => share.withModules) };
}
