import { warnOfNewVars, warnOfCompetingValues } from '../../compose/checks/warnings.js';
import { composeLeaf } from '../../compose/compose-leaf.js';
import type { ComposedLeaf } from '../../compose/composed-leaf.js';
import { generatedFiles } from '../../compose/generated/files.js';
import { blocksOf } from '../../compose/terraform/files.js';
import type { Vars } from '../../compose/values/command-line.js';
import type { Diagnostics } from '../../diagnostics/diagnostic.js';
import type { Environment } from '../../project/environment-names.js';
import { childPath, onDisk } from '../../project/paths.js';
import type { Project } from '../../project/project.js';
import { hasPrepHooks, settingsFor } from '../../project/settings.js';
import { fileHoldsState, PLAIN_STATE_FILE } from '../../workdir/state-files.js';
import type { Writer } from '../../workdir/writer.js';

/** The leaves of one prep. Each thread that works on it takes the next one that no other has. */
export interface SharedWork {
  readonly environment: Environment;
  readonly vars: Vars;
  readonly leaves: readonly string[];
  readonly next: Int32Array;
}

function warnOfPlainState(project: Project, { path, environment }: ComposedLeaf, problems: Diagnostics): void {
  if (project.folder(path).alike(PLAIN_STATE_FILE).length === 0) return;
  const file = childPath(path, PLAIN_STATE_FILE);
  if (!fileHoldsState(onDisk(project.root, file))) return;
  problems.warn({
    path: file,
    message: `${file} holds state that belongs to no environment yet. It was left as it is.`,
    fix: `If it is the state of ${environment.name}, run "colonize adopt -e ${environment.name}" in ${path}.`,
  });
}

/** What a share of the leaves still needs a process for. */
export interface Needs {
  readonly withModules: string[];
  hooks: boolean;
}

/** Composes and stages leaves until none is left. */
export async function stageShare(
  project: Project,
  { environment, vars, leaves, next }: SharedWork,
  writer: Writer,
  problems: Diagnostics,
): Promise<Needs> {
  const needs: Needs = { withModules: [], hooks: false };
  for (let path = leaves[Atomics.add(next, 0, 1)]; path !== undefined; path = leaves[Atomics.add(next, 0, 1)]) {
    project.focusOn(path);
    const leaf = await composeLeaf(project, path, environment, vars, problems);
    const settings = leaf?.settings ?? problems.attempt(() => settingsFor(project, path, environment));
    needs.hooks ||= settings !== undefined && hasPrepHooks(settings);
    if (!leaf) continue;
    const seen = {
      entries: project.folder(path).entries,
      own: leaf.units.filter(({ role }) => role === 'own').map(({ file }) => file),
    };
    problems.attempt(() => writer.stage(leaf.path, generatedFiles(project.config, leaf), 'keep', seen));
    warnOfPlainState(project, leaf, problems);
    warnOfCompetingValues(project, leaf, problems);
    warnOfNewVars(leaf, vars, problems);
    if (blocksOf(leaf.units, 'module').primary.length > 0) needs.withModules.push(path);
  }
  return needs;
}
