import type { Vars } from '../compose/command-line-values.js';
import type { Problems } from '../diagnostics/diagnostic.js';
import type { Environment } from '../project/environment-names.js';
import type { Project } from '../project/project.js';
import { Writer, type Written } from '../workdir/writer.js';
import { stageShare } from './prep-share.js';

export interface PreppedLeaf extends Written {
  readonly callsModules: boolean;
}

/** Below this, starting a thread costs more than it saves. */
const LEAVES_A_THREAD = 200;

/** Composes all the leaves, which must be locked, and writes them only if none has a mistake. */
export async function prepFiles(
  project: Project,
  environment: Environment,
  vars: Vars,
  leaves: readonly string[],
  problems: Problems,
): Promise<PreppedLeaf[]> {
  const shared = { environment, vars, leaves, next: new Int32Array(new SharedArrayBuffer(4)) };
  const wanted = Math.floor(leaves.length / LEAVES_A_THREAD);
  const threads = wanted > 0 ? (await import('./prep-threads.js')).startThreads(project, shared, wanted) : [];
  const writer = new Writer(project);
  const withModules = new Set(await stageShare(project, shared, writer, problems));
  for (const { staged } of threads) {
    const share = await staged;
    share.withModules.forEach((path) => withModules.add(path));
    share.diagnostics.forEach((diagnostic) => problems.add(diagnostic));
  }

  const commit = problems.errorCount === 0;
  const finishing = threads.map((thread) => thread.finish(commit));
  const written = (commit ? problems.attempt(() => writer.commit()) : writer.discard()) ?? [];
  const shares = await Promise.all(finishing);
  for (const { diagnostics } of shares) diagnostics.forEach((diagnostic) => problems.add(diagnostic));
  problems.throwIfErrors();
  const byPath = new Map([...written, ...shares.flatMap((share) => share.written)].map((leaf) => [leaf.path, leaf]));
  return leaves.map((path) => ({ ...byPath.get(path)!, callsModules: withModules.has(path) }));
}
