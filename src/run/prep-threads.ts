import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { LoadedConfig } from '../project/config.js';
import type { Project } from '../project/project.js';
import type { Written } from '../workdir/writer.js';
import type { Needs, SharedWork } from './prep-share.js';

export interface ThreadData {
  readonly root: string;
  readonly loaded: LoadedConfig;
  readonly shared: SharedWork;
}

export interface Staged {
  readonly needs: Needs;
  readonly diagnostics: readonly Diagnostic[];
}

export interface Committed {
  readonly written: readonly Written[];
  readonly diagnostics: readonly Diagnostic[];
}

export interface PrepThread {
  readonly staged: Promise<Staged>;
  finish(commit: boolean): Promise<Committed>;
}

const MOST_THREADS = 3;

export function startThreads({ root, loaded }: Project, shared: SharedWork, wanted: number): PrepThread[] {
  return Array.from({ length: Math.min(wanted, availableParallelism() - 1, MOST_THREADS) }, () => {
    // The bundle lies one folder below its launcher.
    const worker = new Worker(join(import.meta.dirname, '..', 'colonize.cjs'), {
      argv: ['--prep-thread'],
      workerData: { root, loaded, shared } satisfies ThreadData,
    });
    const reply = async <T>(): Promise<T> => ((await once(worker, 'message')) as [T])[0];
    return {
      staged: reply<Staged>(),
      finish(commit) {
        worker.postMessage(commit);
        return reply<Committed>();
      },
    };
  });
}
