import type { EngineCall } from '../../engine/command.js';
import { withoutBackend } from '../../workdir/init-memory.js';
import { runEngine, stepCall } from '../leaf/engine-calls.js';
import type { RunResult } from '../leaf/events.js';
import type { LeafRun } from '../leaf/leaf-run.js';
import { requireSuccess, type ProcessResult } from '../leaf/programs.js';
import type { Request } from '../leaf/request.js';
import { composeAndGuard, STATELESS } from '../session/open.js';
import { succeeded, withReadingSession } from '../session/session.js';
import { resumeInitialised, runInit, withInitOnDemand } from '../steps/init.js';
import { ensurePrepped } from '../steps/prep.js';

/** Validation reads no state, so it takes no backend, no setup script and no credentials. */
export const INIT_WITHOUT_BACKEND = stepCall('init', '-backend=false');

export const validateCall = ({ passed }: Request): EngineCall => stepCall('validate', ...passed);

function initWithoutBackend(leaf: LeafRun): Promise<void> {
  return withoutBackend(leaf.folder, () => runInit(leaf, INIT_WITHOUT_BACKEND));
}

export function validate(request: Request): Promise<RunResult> {
  return withReadingSession(request, async (session) => {
    await composeAndGuard(session, STATELESS);
    const outcomes = await session.runStage({ name: 'validate', nature: 'reads' }, async (start) => {
      const leaf = await ensurePrepped(start);
      if (!resumeInitialised(leaf)) await initWithoutBackend(leaf);
      const attempt = (): Promise<ProcessResult> => runEngine(leaf, validateCall(request));
      requireSuccess(leaf, await withInitOnDemand(leaf, attempt, initWithoutBackend));
      return succeeded(leaf);
    });
    return session.result(outcomes);
  });
}
