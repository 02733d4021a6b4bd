import { posix } from 'node:path';
import { Diagnostics } from '../../diagnostics/diagnostic.js';
import type { Position } from '../../diagnostics/source.js';
import type { Body } from '../../hcl/syntax.js';
import type { Project } from '../../project/project.js';
import { parseTerraform, wordOf } from './blocks.js';
import { terraformFilesIn, type TerraformSource } from './files.js';

export interface LocalModule {
  /** From the root, with links followed. It may lie outside the project. */
  readonly path: string;
  readonly bodies: readonly Body[];
}

/** The folders that the `module` blocks of some Terraform name with `./` or `../`. */
export function moduleFolders(project: Project, folder: string, bodies: readonly Body[]): string[] {
  const sources = bodies.flatMap(({ blocks }) =>
    blocks.flatMap((block) => (block.type === 'module' ? (wordOf(block, 'source') ?? []) : [])),
  );
  const local = sources.map((source) => source.replaceAll('\\', '/')).filter((source) => /^\.\.?\//.test(source));
  return local.map((source) => posix.join(project.realPath(folder), source).replace(/\/$/, ''));
}

export interface ModuleUse {
  readonly name: string;
  /** Nothing when it cannot be worked out. */
  readonly source: string | undefined;
  readonly version: string | undefined;
  readonly isLocal: boolean;
  readonly at: Position;
}

type Caller = { readonly path: string; readonly units: readonly TerraformSource[] };

/** Every module call in a leaf, in `more` and in the local modules that they use. The engine judges one that is broken. */
export function moduleTree(
  project: Project,
  { path, units }: Caller,
  more: readonly Body[] = [],
): { calls: ModuleUse[]; modules: LocalModule[] } {
  const found = new Map<string, LocalModule>();
  const calls: ModuleUse[] = [];
  const ignored = new Diagnostics();
  const visit = (folder: string, bodies: readonly Body[]): void => {
    for (const block of bodies.flatMap(({ blocks }) => blocks).filter(({ type }) => type === 'module')) {
      const source = wordOf(block, 'source');
      calls.push({
        name: block.labels[0] ?? '',
        source,
        version: wordOf(block, 'version'),
        isLocal: /^\.\.?[/\\]/.test(source ?? ''),
        at: block.at,
      });
    }
    for (const named of moduleFolders(project, folder, bodies)) {
      const real = project.realPath(named);
      if (found.has(real)) continue;
      const files = ignored.attempt(() => terraformFilesIn(project, project.folder(real))) ?? [];
      const module = {
        path: real,
        bodies: files.flatMap((file) => ignored.attempt(() => project.parsed(file, parseTerraform)) ?? []),
      };
      found.set(real, module);
      visit(real, module.bodies);
    }
  };
  visit(path, [...units.map(({ body }) => body), ...more]);
  return { calls, modules: [...found.values()] };
}

/** Every local module that a leaf uses, directly or through another. */
export function localModules(project: Project, leaf: Caller): LocalModule[] {
  return moduleTree(project, leaf).modules;
}
