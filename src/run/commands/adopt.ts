import type { Backend } from '../../compose/backend.js';
import { selfLoadingFiles } from '../../compose/checks/warnings.js';
import { holdsState, keepBackup } from '../../workdir/state-files.js';
import type { RunResult } from '../leaf/events.js';
import { stateLocation, type LeafRun, type Turn } from '../leaf/leaf-run.js';
import type { Request } from '../leaf/request.js';
import { composeAndGuard } from '../session/open.js';
import { succeeded } from '../session/session.js';
import { withSession } from '../session/sessions.js';
import { statesOfNoEnvironment } from '../state/guards.js';
import { formerBackend, rememberBackend } from '../state/moved-backend.js';
import { describeBackend, moveStateIn, readStateAt, requireKnownBackend } from '../state/transfer.js';
import { ensurePrepped } from '../steps/prep.js';
import { runScript } from '../steps/script.js';

/** The state that plain Terraform left in the leaf: that of the environment's workspace, or else the default one. */
async function plainStateOf(leaf: LeafRun): Promise<string | undefined> {
  const unowned = await statesOfNoEnvironment(leaf, false);
  const ofWorkspace = (name?: string): string | undefined => unowned.find(({ workspace }) => workspace === name)?.file;
  return ofWorkspace(leaf.composed.backend.workspace ?? leaf.environment.name) ?? ofWorkspace();
}

function forgetFormer(leaf: LeafRun): Turn {
  const former = formerBackend(leaf);
  rememberBackend(leaf);
  return succeeded(
    leaf,
    former ? `whatever is at ${describeBackend(leaf, former)} stays there, unused` : 'nothing to forget',
  );
}

function warnOfOwnValues({ project, path: folder, run, environment }: LeafRun): void {
  for (const path of selfLoadingFiles(project, folder)) {
    run.reportProblem({
      severity: 'warning',
      path,
      message: `The engine loads ${path} in every environment.`,
      fix: `If its values are those of ${environment.name}, move them to that environment's values file.`,
    });
  }
}

async function adoptFrom(leaf: LeafRun, former: Backend): Promise<Turn> {
  const state = await readStateAt(leaf, former);
  if (!holdsState(state)) return forgetFormer(leaf);
  const file = stateLocation(leaf, former)?.file;
  if (file !== undefined) return succeeded(leaf, await moveStateIn(leaf, file));
  const moved = await moveStateIn(leaf, keepBackup(leaf.folder, leaf.environment.name, state));
  return succeeded(leaf, `${moved}; the copy at ${describeBackend(leaf, former)} was left as it is`);
}

async function adoptLeaf(prepped: LeafRun): Promise<Turn> {
  const former = formerBackend(prepped);
  const file = await plainStateOf(prepped);
  if (file === undefined && !former) return succeeded(prepped, 'nothing to adopt');
  requireKnownBackend(prepped);
  const leaf = prepped.run.request.skipScript ? prepped : await runScript(prepped);
  leaf.plans.discardSaved();
  warnOfOwnValues(leaf);
  return file === undefined ? adoptFrom(leaf, former!) : succeeded(leaf, await moveStateIn(leaf, file));
}

/** Gives an environment the state that a leaf has from before colonize, or from before its location changed. */
export function adopt(request: Request, forget: boolean): Promise<RunResult> {
  return withSession(request, async (session) => {
    await composeAndGuard(session, { without: ['unowned', 'inputs'] });
    const outcomes = await session.runStage({ name: 'adopt', nature: 'changes', alone: true }, async (start) => {
      const leaf = await ensurePrepped(start);
      return forget ? forgetFormer(leaf) : adoptLeaf(leaf);
    });
    return session.result(outcomes);
  });
}
