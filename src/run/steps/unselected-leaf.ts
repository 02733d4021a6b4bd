import { setTimeout as sleep } from 'node:timers/promises';
import { ColonizeError } from '../../diagnostics/diagnostic.js';
import { preppedFor, snapshotLeaf } from '../../workdir/survey.js';
import { writeLeaf } from '../../workdir/writer.js';
import { guardErroredState, guardLocation, guardUnownedState } from '../state/guards.js';
import { Job } from '../leaf/leaf-run.js';
import type { Session } from '../session/session.js';

/** Another run may be reading the same leaf this moment. */
const LOCK_PATIENCE_MS = 5000;
const LOCK_POLL_MS = 250;

async function lock({ locks, request }: Session, path: string): Promise<void> {
  for (let waited = 0; ; waited += LOCK_POLL_MS) {
    try {
      return locks.acquire([path]);
    } catch (error) {
      if (!(error instanceof ColonizeError) || waited >= LOCK_PATIENCE_MS || request.interrupt.aborted) throw error;
      await sleep(LOCK_POLL_MS);
    }
  }
}

/** Works in a leaf that is not selected. If it was prepped for another environment, it is left that way. */
export async function visit<T>(session: Session, path: string, work: (job: Job) => Promise<T>): Promise<T> {
  const { project, environment } = session.request;
  await lock(session, path);
  const job = new Job(session, path);
  try {
    const earlier =
      (preppedFor(project.root, path) ?? environment.name) === environment.name
        ? undefined
        : snapshotLeaf(project, path);
    await job.compose();
    guardErroredState(job);
    guardUnownedState(job);
    await guardLocation(job);
    try {
      return await work(job);
    } finally {
      if (earlier) writeLeaf(project, path, earlier, 'replace');
    }
  } finally {
    job.log.flush();
    session.locks.release([path]);
  }
}
