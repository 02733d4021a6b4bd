import type { EngineCall } from '../../engine/command.js';
import { runEngine, stepCall } from '../leaf/engine-calls.js';
import type { RunResult } from '../leaf/events.js';
import type { LeafRun, Turn } from '../leaf/leaf-run.js';
import { requireSuccess, type ProcessResult } from '../leaf/programs.js';
import type { Request } from '../leaf/request.js';
import { composeAndGuardAll, STATELESS } from '../session/open.js';
import { succeeded } from '../session/session.js';
import { runInEach, withReadingSessions } from '../session/sessions.js';
import { initWithoutBackend, resumeInitialised, withInitOnDemand } from '../steps/init.js';
import { ensurePrepped } from '../steps/prep.js';
import { withEngine } from '../steps/side-by-side.js';

export const validateCall = ({ passed }: Request): EngineCall => stepCall('validate', ...passed);

async function readyToValidate(start: LeafRun): Promise<LeafRun> {
  const leaf = await ensurePrepped(start);
  if (!resumeInitialised(leaf)) await initWithoutBackend(leaf);
  return leaf;
}

async function validateLeaf(start: LeafRun): Promise<Turn> {
  const run = async (leaf: LeafRun): Promise<unknown> => {
    const attempt = (): Promise<ProcessResult> => runEngine(leaf, validateCall(leaf.run.request));
    return requireSuccess(leaf, await withInitOnDemand(leaf, attempt, initWithoutBackend));
  };
  const { leaf } = await withEngine(await ensurePrepped(start), readyToValidate, { run, needsBackend: false });
  return succeeded(leaf);
}

export function validate(requests: readonly Request[]): Promise<RunResult[]> {
  return withReadingSessions(requests, async (sessions) => {
    await composeAndGuardAll(sessions, STATELESS);
    return runInEach(sessions, { name: 'validate', nature: 'reads' }, validateLeaf);
  });
}
