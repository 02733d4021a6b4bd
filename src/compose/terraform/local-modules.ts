import { posix } from 'node:path';
import { Diagnostics } from '../../diagnostics/diagnostic.js';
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

/** Every local module that a leaf uses, directly or through another. The engine judges one that is broken. */
export function localModules(
  project: Project,
  { path, units }: { readonly path: string; readonly units: readonly TerraformSource[] },
): LocalModule[] {
  const found = new Map<string, LocalModule>();
  const ignored = new Diagnostics();
  const visit = (folder: string, bodies: readonly Body[]): void => {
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
  visit(
    path,
    units.map(({ body }) => body),
  );
  return [...found.values()];
}
