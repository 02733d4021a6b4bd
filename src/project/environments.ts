import { Diagnostics, fail } from '../diagnostics/diagnostic.js';
import { closest, didYouMean, inWords } from '../diagnostics/suggest.js';
import { valueAt } from '../hcl/value.js';
import {
  declarationKey,
  environmentNamed,
  lineage,
  nameProblem,
  preflightBase,
  type Environment,
} from './environment-names.js';
import { environmentOfFile, isSetAside, templateOf } from './file-kinds.js';
import { failOnCase } from './folder.js';
import { orderFilesOf } from './order-file.js';
import { baseName, childPath, levelsOf, ROOT } from './paths.js';
import type { Project } from './project.js';
import { nodesOf, walkTree } from './tree.js';

/** Every level of the whole tree, and of the trees at `near`, which no order file need list. */
export function allLevels(project: Project, near: readonly string[]): string[] {
  const levels = new Set<string>();
  const walked = new Set<string>();
  const ignored = new Diagnostics();
  for (const start of [ROOT, ...near.flatMap(levelsOf)]) {
    if (walked.has(start)) continue;
    const tree = ignored.attempt(() => walkTree(project, start, undefined, ignored)) ?? { path: start };
    for (const { path } of nodesOf(tree)) {
      walked.add(path);
      for (const level of levelsOf(path)) levels.add(level);
    }
  }
  return [...levels];
}

/** Environments that have a file of their own in an environments folder, each with the first such file. */
function namedByFiles(project: Project, levels: readonly string[]): Map<string, string> {
  const found = new Map<string, string>();
  for (const level of levels) {
    const folder = project.envFolder(level);
    for (const fileName of folder?.fileNames ?? []) {
      const name = environmentOfFile(project.config, fileName);
      if (name && !found.has(name) && !nameProblem(project.config, name))
        found.set(name, childPath(folder!.path, fileName));
    }
  }
  return found;
}

function orderSuffixes(project: Project, level: string): string[] {
  return orderFilesOf(project, level).map((file) => baseName(file).slice(project.config.branch_order_file.length + 1));
}

function templateSuffixes(project: Project, level: string): string[] {
  const names = [...project.folder(level).fileNames, ...(project.envFolder(level)?.fileNames ?? [])];
  return names.flatMap((name) => templateOf(name)?.suffix ?? []);
}

/** A suffix names an environment too, unless it looks like a backup or like a slip for a better known one. */
function withSuffixes(project: Project, known: readonly string[], suffixes: readonly string[]): string[] {
  const rivals = [...known, project.config.base_environment_ext];
  const extra = [...new Set(suffixes)].filter(
    (suffix) => !nameProblem(project.config, suffix) && !isSetAside(suffix) && !closest(suffix, rivals),
  );
  return [...known, ...extra].sort();
}

/** The environments that are declared by name, or have values, settings or an order file of their own. */
export function environmentNames(project: Project, near: readonly string[] = []): string[] {
  return project.memo(environmentNames, near.join('\n'), () => {
    const levels = allLevels(project, near);
    const declared = Object.keys(project.config.environments).filter((key) => !key.includes('*'));
    const known = [...new Set([...declared, ...namedByFiles(project, levels).keys()])];
    return withSuffixes(
      project,
      known,
      levels.flatMap((level) => orderSuffixes(project, level)),
    );
  });
}

/** Nothing for an environment that is known, and otherwise what to do about it. */
export function whyUnknown(project: Project, name: string, near: readonly string[]): string | undefined {
  if (declarationKey(project.config, name) !== undefined || namedByFiles(project, near.flatMap(levelsOf)).has(name))
    return undefined;
  const levels = allLevels(project, near);
  const known = withSuffixes(
    project,
    environmentNames(project, near),
    levels.flatMap((level) => templateSuffixes(project, level)),
  );
  if (known.includes(name)) return undefined;
  for (const [other, path] of namedByFiles(project, levels)) {
    if (other.toLowerCase() === name) failOnCase(path, name + baseName(path).slice(name.length));
  }
  const choices = [...known, ...Object.keys(project.config.environments).filter((key) => key.includes('*'))];
  const has = choices.length > 0 ? `This project has ${inWords(choices, 20)}.` : 'This project has none yet.';
  return `${didYouMean(name, known)}${has} To add it, run "colonize generate environment ${name}".`;
}

/** The environment of that name, which must be known, as must all that it extends. */
export function resolveEnvironment(project: Project, name: string, near: readonly string[] = [ROOT]): Environment {
  const { config } = project;
  const names = lineage(config, name);
  names.forEach((current, index) => {
    const key = index > 0 ? declarationKey(config, names[index - 1]!) : undefined;
    const at = key === undefined ? undefined : valueAt(project.configDocument, 'environments', key, 'extends')?.at;
    const problem = nameProblem(config, current);
    if (problem)
      fail({
        at,
        message: `"${current}" cannot be an environment: ${problem}.`,
        fix: 'Name an environment, such as dev.',
      });
    const fix = preflightBase(current) === undefined ? whyUnknown(project, current, near) : undefined;
    if (fix) fail({ at, message: `Unknown environment "${current}".`, fix });
  });
  return environmentNamed(config, name);
}

/** Those of the names that the root has a file for, or that the config declares. */
export function knownAtRoot(project: Project, names: readonly string[]): string[] {
  const { config } = project;
  const ofRoot = new Set(project.envFolder(ROOT)?.fileNames.map((name) => environmentOfFile(config, name)));
  return names.filter((name) => ofRoot.has(name) || Object.hasOwn(config.environments, name));
}
