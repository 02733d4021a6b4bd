// A thread that takes a share of a large prep. worker-pool.ts is the other side.
import { once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { parentPort } from 'node:worker_threads';
import { DiskFiles } from '../../project/files.js';
import { Project } from '../../project/project.js';
import { Writer } from '../../workdir/writer.js';
import { finishShare, stageShare } from './stage-leaves.js';
import type { ThreadData } from './worker-pool.js';

async function work(): Promise<void> {
  const [{ root, loaded, shared }] = (await once(parentPort!, 'message')) as [ThreadData];
  const project = new Project(root, new DiskFiles(root), loaded);
  const writer = new Writer(project);
  parentPort!.postMessage(await stageShare(project, shared, writer));
  const [commit] = (await once(parentPort!, 'message')) as [boolean];
  parentPort!.postMessage(finishShare(writer, commit));
}

// The optimising compiler would take a core from the work, and a prep is over before it pays that back.
// Set any earlier, this would make V8 reject the compiled code that the thread starts from.
setFlagsFromString('--no-opt');
void work();
