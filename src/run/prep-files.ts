import { Problems } from '../diagnostics/diagnostic.js';
import { orderFilesOf, parseOrderFile } from '../project/order-file.js';
import { isWithin } from '../project/paths.js';
import type { Project } from '../project/project.js';
import { Writer, type Written } from '../workdir/writer.js';
import { stageShare, type SharedWork } from './prep-share.js';
import type { PrepThread } from './prep-threads.js';

export interface Prepped {
  /** What changed in each leaf. Where there are hooks, nothing has been written yet. */
  readonly written: ReadonlyMap<string, Written>;
  readonly withModules: readonly string[];
  readonly hooks: boolean;
}

/** Below this, starting a thread costs more than it saves. */
const LEAVES_A_THREAD = 200;

/** A guess from the first entry of each branch on the way down, which reads next to nothing. */
function likelyLeaves(project: Project, path: string): number {
  const file = orderFilesOf(project, path)[0];
  const entries = file === undefined ? [] : project.parsed(file, parseOrderFile);
  const first = entries[0]?.path;
  return first !== undefined && first !== path && isWithin(first, path)
    ? entries.length * likelyLeaves(project, first)
    : 1;
}

async function threadsFor(leaves: number): Promise<PrepThread[]> {
  return leaves < LEAVES_A_THREAD
    ? []
    : (await import('./prep-threads.js')).startThreads(Math.floor(leaves / LEAVES_A_THREAD));
}

/** Threads take as long to start as the tree does to walk, so for a large one they start first. */
export function earlyThreads(project: Project, folder: string): Promise<PrepThread[]> {
  return threadsFor(new Problems().attempt(() => likelyLeaves(project, folder)) ?? 0);
}

export interface PrepRequest extends Omit<SharedWork, 'next'> {
  readonly started: readonly PrepThread[];
}

/** Composes all the leaves, which must be locked, and writes them only if none has a mistake. */
export async function prepFiles(
  project: Project,
  { started, ...work }: PrepRequest,
  reported: Problems,
): Promise<Prepped> {
  const shared = { ...work, next: new Int32Array(new SharedArrayBuffer(4)) };
  const threads = started.length > 0 ? started : await threadsFor(work.leaves.length);
  const staging = threads.map((thread) => thread.stage({ root: project.root, loaded: project.loaded, shared }));
  const [writer, problems] = [new Writer(project), new Problems()];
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
