import type { Vars } from '../compose/command-line-values.js';
import { generatedFiles } from '../compose/generated-files.js';
import { composeLeaf, type ComposedLeaf } from '../compose/leaf.js';
import { blocksOf } from '../compose/terraform.js';
import type { Problems } from '../diagnostics/diagnostic.js';
import type { Environment } from '../project/environment-names.js';
import { childPath, onDisk } from '../project/paths.js';
import type { Project } from '../project/project.js';
import { applyChanges, planChanges, surveyLeaf, type Changes } from '../workdir/generated.js';
import { Locks } from '../workdir/lock.js';
import { fileHoldsState, PLAIN_STATE_FILE } from '../workdir/state-files.js';

export interface PrepRequest {
  readonly environment: Environment;
  readonly leaves: readonly string[];
  readonly vars: Vars;
  readonly getModules: boolean;
}

function warnOfPlainState(project: Project, { path, environment }: ComposedLeaf, problems: Problems): void {
  const file = childPath(path, PLAIN_STATE_FILE);
  if (project.folder(path).alike(PLAIN_STATE_FILE).length === 0 || !fileHoldsState(onDisk(project.root, file))) return;
  problems.warn({
    path: file,
    message: `${file} holds state that belongs to no environment. It was left as it is.`,
    fix: `If it is ${environment.name}'s, adopt it.`,
  });
}

export async function prep(
  project: Project,
  { environment, leaves, vars, getModules }: PrepRequest,
  problems: Problems,
): Promise<Changes[]> {
  const locks = new Locks(project.root, 'prep');
  try {
    locks.acquire(leaves);
    const changes: Changes[] = [];
    const withModules: string[] = [];
    for (const path of leaves) {
      const leaf = await composeLeaf(project, path, environment, vars, problems);
      if (!leaf) continue;
      problems.attempt(() =>
        changes.push(planChanges(project, path, generatedFiles(project.config, leaf), surveyLeaf(project, path))),
      );
      warnOfPlainState(project, leaf, problems);
      if (getModules && blocksOf(leaf.units, 'module').primary.length > 0) withModules.push(path);
    }
    problems.throwIfErrors();
    for (const change of changes) applyChanges(project.root, change);
    for (const path of withModules) {
      const { locateEngine } = await import('../engine/locate.js');
      const { runProcess } = await import('../engine/process.js');
      await runProcess(
        {
          file: locateEngine(undefined, project.root, process.env).path,
          args: ['get', '-update'],
          cwd: onDisk(project.root, path),
          env: process.env,
        },
        { kind: 'capture' },
      );
    }
    return changes;
  } finally {
    locks.release();
  }
}
