// A thread that takes a share of a large prep. prep-threads.ts is the other side.
import { once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { parentPort } from 'node:worker_threads';
import { Diagnostics } from '../../diagnostics/diagnostic.js';
import { DiskFiles } from '../../project/files.js';
import { Project } from '../../project/project.js';
import { Writer } from '../../workdir/writer.js';
import { stageShare } from './stage-leaves.js';
import type { Committed, Staged, ThreadData } from './worker-pool.js';

async function work(): Promise<void> {
  const [{ root, loaded, shared }] = (await once(parentPort!, 'message')) as [ThreadData];
  const project = new Project(root, new DiskFiles(root), loaded);
  const [writer, problems] = [new Writer(project), new Diagnostics()];
  const needs = await stageShare(project, shared, writer, problems);
  parentPort!.postMessage({ needs, diagnostics: problems.all } satisfies Staged);
  const [commit] = (await once(parentPort!, 'message')) as [boolean];
  const written = commit ? problems.attempt(() => writer.commit()) : writer.discard();
  parentPort!.postMessage({ written: written ?? [], diagnostics: problems.all } satisfies Committed);
}

// The optimising compiler would take a core from the work, and a prep is over before it pays that back.
// Set any earlier, this would make V8 reject the compiled code that the thread starts from.
setFlagsFromString('--no-opt');
void work();
