import { aspectsOf } from '../compose/aspects.js';
import { isGenerated } from '../compose/header.js';
import { composeLeaf, type ComposedLeaf } from '../compose/leaf.js';
import { localModules } from '../compose/local-modules.js';
import { Problems } from '../diagnostics/diagnostic.js';
import { inWords } from '../diagnostics/suggest.js';
import { CONFIG_NAMES } from '../project/config.js';
import { environmentNamed, type Environment } from '../project/environment-names.js';
import { environmentNames, resolveEnvironment } from '../project/environments.js';
import { baseName, childPath, levelsOf, onDisk, parentPath, ROOT } from '../project/paths.js';
import type { Project } from '../project/project.js';
import { topOf } from '../project/scope.js';
import { leavesOf, walkTree } from '../project/tree.js';
import { matcherFor } from '../run/selection.js';
import { readIfPresent } from '../workdir/disk.js';
import { isComposedFrom, isLitter } from '../workdir/leaf-files.js';
import { renderedIn } from '../workdir/rendered-list.js';
import { Git } from './git.js';
import { projectBefore } from './past.js';

function aspectsWithSettings(project: Project, leaf: ComposedLeaf): Map<string, string> {
  const { hooks, dependsOn } = leaf.settings;
  return aspectsOf(project, leaf).set(
    'the settings',
    JSON.stringify([hooks.map(({ when, run }) => [when, run]), dependsOn.map(({ path }) => path)]),
  );
}

/** The leaves of an environment in the trees that hold these folders. */
export function leavesIn(project: Project, name: string, near: readonly string[]): Set<string> {
  const ignored = new Problems();
  const environment = ignored.attempt(() => resolveEnvironment(project, name, near));
  const tops = environment
    ? near.flatMap(
        (path) => ignored.attempt(() => (project.folder(path).entries.length > 0 ? topOf(project, path) : [])) ?? [],
      )
    : [];
  return new Set(
    [...new Set(tops)].flatMap(
      (top) => ignored.attempt(() => leavesOf(walkTree(project, top, environment, ignored))) ?? [],
    ),
  );
}

/** What differs from the merge base with a ref. */
export class Changes {
  private readonly before: Project | undefined;
  /** The changed files in or below each folder. */
  private readonly below = new Map<string, string[]>();
  private readonly paths: string[];
  private readonly touched: ReadonlySet<string>;

  constructor(
    private readonly project: Project,
    ref: string | undefined,
    private readonly near: readonly string[],
  ) {
    const git = Git.required(project.root);
    const changes = git.changesSince(git.mergeBase(ref));
    this.before = new Problems().attempt(() => projectBefore(project, git, changes));
    const isOurs = (path: string): boolean =>
      path.split('/').some((name) => isLitter(project.config, name)) ||
      (baseName(path).startsWith('_') && changes.get(path)!.kind === 'absent' && this.isGenerated(path));
    this.paths = [...changes.keys()].filter((path) => !isOurs(path)).sort();
    this.touched = new Set(this.paths.flatMap((path) => [path, parentPath(path)]));
    for (const path of this.paths) {
      for (const level of levelsOf(path)) if (!this.below.get(level)?.push(path)) this.below.set(level, [path]);
    }
  }

  private isGenerated(path: string): boolean {
    try {
      const { root } = this.project;
      return (
        renderedIn(onDisk(root, parentPath(path))).has(baseName(path)) ||
        isGenerated(baseName(path), readIfPresent(onDisk(root, path)) ?? '')
      );
    } catch {
      return false;
    }
  }

  private names(environment: Environment | undefined): string[] {
    return environment ? [environment.name] : environmentNames(this.project, this.near);
  }

  /** With no environment, a leaf has changed if it has in any. */
  async reasons(leaves: readonly string[], environment: Environment | undefined): Promise<Map<string, string>> {
    const reasons = new Map<string, string>();
    for (const name of this.paths.length > 0 ? this.names(environment) : []) {
      const now = environment ? undefined : leavesIn(this.project, name, this.near);
      const then = this.before ? leavesIn(this.before, name, this.near) : new Set();
      for (const leaf of leaves.filter((path) => !reasons.has(path) && (now?.has(path) ?? true))) {
        const reason = then.has(leaf) ? await this.reason(leaf, name) : 'it is new';
        if (reason !== undefined) reasons.set(leaf, environment ? reason : `${reason} (${name})`);
      }
    }
    return reasons;
  }

  /** Leaves that an environment had and no longer has. Their state may still be there. */
  removed(environment: Environment | undefined): string[] {
    const { before, project, near } = this;
    const names = before && !environment ? environmentNames(before) : this.names(environment);
    const gone = (name: string): string[] => {
      const now = leavesIn(project, name, near);
      return before ? [...leavesIn(before, name, near)].filter((leaf) => !now.has(leaf)) : [];
    };
    return [...new Set(names.flatMap(gone))].filter((leaf) => levelsOf(leaf).some((level) => near.includes(level)));
  }

  /** The changed files in a folder, also through the links in it and the submodule around it. */
  private changedIn(folder: string): string[] {
    const { project } = this;
    const linked = project
      .folder(folder)
      .entries.flatMap(({ name, isLink }) =>
        isLink ? (this.below.get(project.realPath(childPath(folder, name))) ?? []) : [],
      );
    const own = (this.below.get(project.realPath(folder)) ?? []).filter(
      (path) => folder !== ROOT || !path.startsWith('../'),
    );
    return [
      ...own,
      ...linked,
      ...levelsOf(folder)
        .slice(1, -1)
        .filter((level) => this.below.get(level)?.[0] === level),
    ];
  }

  /** Whether anything that the leaf is composed from may differ. Most leaves are spared a second composing. */
  private mayDiffer({ path, units, code }: ComposedLeaf): boolean {
    const { project, touched } = this;
    const folders = levelsOf(path).flatMap((level) => [
      childPath(level, project.config.environments_dir.replace(/^\.\/|\/$/g, '')),
      ...(level === path ? [level] : []),
    ]);
    const isLinked = (folder: string): boolean =>
      project.realPath(folder) !== folder || project.folder(folder).entries.some(({ isLink }) => isLink);
    const runsCode = code.files.length > 0 || units.some(({ source }) => source.origins);
    return (
      runsCode ||
      CONFIG_NAMES.some((name) => touched.has(name)) ||
      folders.some((folder) => touched.has(folder) || isLinked(folder))
    );
  }

  private async reason(path: string, name: string): Promise<string | undefined> {
    const { project } = this;
    const compose = (view: Project): Promise<ComposedLeaf | undefined> =>
      composeLeaf(view, path, environmentNamed(view.config, name), {}, new Problems());
    const real = project.realPath(path);
    const own = this.changedIn(path).filter((file) => !isComposedFrom(project.config, real, file));
    if (own.length > 0) return `${inWords(own, 3)} changed`;
    const leaf = await compose(project);
    if (!leaf) return 'it cannot be composed';
    for (const module of localModules(project, leaf)) {
      const files = this.changedIn(module.path);
      if (files.length > 0) return `its module ${module.path} changed (${inWords(files, 3)})`;
    }
    for (const pattern of leaf.settings.watch) {
      const files = this.paths.filter(await matcherFor(project, pattern));
      if (files.length > 0) return `the watched ${inWords(files, 3)} changed`;
    }
    if (!this.mayDiffer(leaf)) return undefined;
    const earlier = await compose(this.before!);
    if (!earlier) return 'it could not be composed before';
    const [then, now] = [aspectsWithSettings(this.before!, earlier), aspectsWithSettings(project, leaf)];
    const differing = [...new Set([...now.keys(), ...then.keys()])].filter(
      (aspect) => then.get(aspect) !== now.get(aspect),
    );
    return differing.length > 0 ? `${inWords(differing, 3)} changed` : undefined;
  }
}
