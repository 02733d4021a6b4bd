import type { Step } from '../../project/settings-file.js';
import { withFailedHooks } from '../leaf/hooks.js';
import type { LeafRun } from '../leaf/leaf-run.js';
import { guardMove, rememberBackend } from '../state/moved-backend.js';
import { initialise, resumeInitialised } from './init.js';
import { ensurePrepped, runHooksAndRecompose } from './prep.js';
import { guardSkippedScript, runScript } from './script.js';

/** Prep, the setup script and init: after these, the engine can run against the leaf's state. */
export async function ensureInitialised(start: LeafRun, upgrade = false): Promise<LeafRun> {
  if (start.phase === 'initialised') return start;
  const prepped = await ensurePrepped(start);
  const { skipScript } = prepped.run.request;
  if (skipScript) guardSkippedScript(prepped);
  const leaf = skipScript ? prepped : await runScript(prepped);
  await guardMove(leaf);
  if (upgrade || !resumeInitialised(leaf)) await initialise(leaf, upgrade);
  rememberBackend(leaf);
  return { ...leaf, phase: 'initialised' };
}

/** The same, with the step's `before` hooks between prep and the setup script. */
export async function readyFor(start: LeafRun, step: Step, upgrade = false): Promise<LeafRun> {
  const prepped = await ensurePrepped(start);
  const hooked = await runHooksAndRecompose(prepped, 'before', step);
  return withFailedHooks(hooked, step, (leaf) => ensureInitialised(leaf, upgrade));
}
