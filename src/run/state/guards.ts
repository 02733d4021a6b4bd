import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { claimOf, collision } from '../../compose/state/collisions.js';
import type { Vars } from '../../compose/values/command-line.js';
import { composeLeaf } from '../../compose/compose-leaf.js';
import { locationOf } from '../../compose/state/location.js';
import { warnOfNewVars, warnOfCompetingValues } from '../../compose/checks/warnings.js';
import { fail, Diagnostics } from '../../diagnostics/diagnostic.js';
import { declarationKey, environmentNamed } from '../../project/environment-names.js';
import { checkHookEnvironments, environmentNames } from '../../project/environments.js';
import { childPath } from '../../project/paths.js';
import { treeAt } from '../../project/scope.js';
import { diffGeneratedFiles } from '../../workdir/changes.js';
import { ERRORED_STATE_FILE, unownedStates } from '../../workdir/state-files.js';
import { surveyLeaf } from '../../workdir/survey.js';
import { guardInputs } from '../steps/inputs.js';
import type { Job } from '../leaf/leaf-run.js';
import type { Session } from '../session/session.js';

/** Every other environment, and for one that a pattern declares, another that fits the same pattern. */
function otherEnvironments({ request: { project, environment, leaves } }: Session): string[] {
  const pattern = declarationKey(project.config, environment.name);
  const sibling = pattern?.includes('*') ? [pattern.replaceAll('*', 'another')] : [];
  return [...environmentNames(project, leaves), ...sibling].filter((name) => name !== environment.name);
}

/** Refuses a state location that a selected leaf, or another environment of one, has too. */
export async function guardLocation(job: Job): Promise<void> {
  const { project, path, session } = job;
  const location = locationOf(project, job.composed!, job.env);
  job.guarded = location?.id ?? 'unknown';
  if (session.env.TF_CLI_ARGS_init?.includes('-backend-config')) {
    session.tell({
      severity: 'warning',
      message: "The shell's TF_CLI_ARGS_init sets the backend alike for every environment, so they may share a state.",
      fix: 'Move those settings to a .tfbackend file.',
    });
  }
  if (!location) return;
  const claim = claimOf(job.composed!, location);
  for (const name of await session.once('environments', async () => otherEnvironments(session))) {
    // Mistakes in another environment are for a run in that one to report.
    const [environment, ignored] = [environmentNamed(project.config, name), new Diagnostics()];
    if (!ignored.attempt(() => treeAt(project, path, environment, ignored))) continue;
    const other =
      (await composeLeaf(project, path, environment, {}, ignored)) ??
      (await composeLeaf(project, path, environment, job.vars, ignored));
    const elsewhere = other && locationOf(project, other, session.env);
    if (elsewhere) session.claims.add(claimOf(other, elsewhere));
  }
  session.claims.add(claim);
  const rival = session.claims.rivalOf(claim);
  if (rival) fail(collision(rival, claim));
}

export function guardErroredState(job: Job): void {
  if (!existsSync(join(job.folder, ERRORED_STATE_FILE))) return;
  const path = childPath(job.path, ERRORED_STATE_FILE);
  const owner = job.plans.erroredIn() ?? 'ITS_ENVIRONMENT';
  fail({
    path,
    message: `The engine could not save the state of ${job.path}, and left it in ${path}. That file is the only record of its last changes.`,
    fix: `Mend the backend, run "colonize tf ${job.addressIn(owner)} -- state push ${ERRORED_STATE_FILE}", and then move the file out of the leaf.`,
  });
}

export function guardUnownedState(job: Job): void {
  const { backend } = job.leaf;
  const [state] = unownedStates(job.folder, backend.type === 'local' && backend.workspace !== undefined).filter(
    ({ file }) => file !== job.location?.file,
  );
  if (!state) return;
  const [path, owner] = [childPath(job.path, state.name), state.workspace ?? job.request.environment.name];
  fail({
    path,
    message: `${path} holds resources, and colonize does not know which environment they belong to.`,
    fix: `If they are those of ${owner}, run "colonize adopt ${job.addressIn(owner)}". It keeps a backup.`,
  });
}

export interface GuardOptions {
  readonly varsOf?: (job: Job) => Vars;
  /** The guards that do not apply, because the command is the way out of what they guard against, or reads no state. */
  readonly without?: readonly ('errored' | 'unowned' | 'location')[];
  readonly also?: (job: Job) => void;
}

export const STATELESS: GuardOptions = { without: ['errored', 'unowned', 'location'] };

/** Composes the leaves, and reports in one go all that stands in the way of running them. */
export async function open(session: Session, { varsOf, without = [], also }: GuardOptions = {}): Promise<void> {
  const problems = new Diagnostics();
  await session.compose(problems, varsOf);
  for (const job of session.jobs.values()) {
    if (!job.composed) continue;
    const { project, path } = job;
    problems.attempt(() => diffGeneratedFiles(project, path, job.files, surveyLeaf(project, path), 'keep'));
    problems.attempt(() => checkHookEnvironments(project, path, job.request.environment));
    if (!without.includes('errored')) problems.attempt(() => guardErroredState(job));
    if (!without.includes('unowned')) problems.attempt(() => guardUnownedState(job));
    if (!without.includes('location')) await problems.attemptAsync(() => guardLocation(job));
    await guardInputs(job, problems);
    warnOfCompetingValues(project, job.leaf, problems);
    warnOfNewVars(job.leaf, job.vars, problems);
    problems.attempt(() => also?.(job));
  }
  problems.throwIfErrors();
  for (const warning of problems.all) session.tell(warning);
}
