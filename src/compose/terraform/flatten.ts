import { Diagnostics } from '../../diagnostics/diagnostic.js';
import type { Body } from '../../hcl/syntax.js';
import { isTerraformFile, templateOf } from '../../project/file-kinds.js';
import type { Folder } from '../../project/folder.js';
import { MAX_TREE_DEPTH } from '../../project/order-file.js';
import { childPath, isWithin, levelsOf, resolvePath } from '../../project/paths.js';
import type { Project } from '../../project/project.js';
import { isBranch, subFolders } from '../../project/tree.js';
import { moduleFolders } from './local-modules.js';
import { parseTerraform } from './blocks.js';

/** In a template that is code, as much of a local source as is fixed text. */
const SOURCE_IN_CODE = /\bsource"?\s*[=:]\s*(?:tf\.path\(\s*)?["'`](\.\/[^"'`<$]*[^"'`<$/])(?:["'`]|\/)/g;

/** The local modules that the Terraform in these folders calls in any environment, as seen from `from`. */
export function modulesNamedIn(project: Project, from: string, folders: readonly Folder[]): string[] {
  const ignored = new Diagnostics();
  return folders.flatMap(({ path: folder, fileNames }) =>
    fileNames.flatMap((name) => {
      const path = childPath(folder, name);
      if (/\.(eta|ts)$/.test(name)) {
        return [...(ignored.attempt(() => project.source(path).text) ?? '').matchAll(SOURCE_IN_CODE)].map((match) =>
          resolvePath(project.realPath(from), match[1]!),
        );
      }
      const isSource = (isTerraformFile(name) || templateOf(name)) && !name.startsWith('_combined');
      const body = isSource ? ignored.attempt(() => project.parsed(path, parseTerraform)) : undefined;
      return body ? moduleFolders(project, from, [body]) : [];
    }),
  );
}

/** The sub-folders of a leaf whose Terraform joins its own. `rendered` is what its code templates have made so far. */
export function flattenedFolders(
  project: Project,
  leaf: string,
  inherited: readonly Folder[],
  rendered: readonly Body[],
): Folder[] {
  const modules = new Set<string>();
  const note = (paths: readonly string[]): void => {
    for (const path of paths.map((each) => project.realPath(each))) {
      if (modules.has(path) || isWithin(project.realPath(leaf), path)) continue;
      modules.add(path);
      note(modulesNamedIn(project, path, [project.folder(path)]));
    }
  };
  const isModule = (path: string): boolean => levelsOf(project.realPath(path)).some((level) => modules.has(level));
  note([
    ...modulesNamedIn(project, leaf, [...inherited, project.folder(leaf)]),
    ...moduleFolders(project, leaf, rendered),
  ]);

  const seen = new Set([project.realPath(leaf)]);
  const below = (path: string): Folder[] =>
    subFolders(project, path).flatMap((child) => {
      if (
        seen.has(project.realPath(child)) ||
        isModule(child) ||
        isBranch(project, child) ||
        levelsOf(child).length > MAX_TREE_DEPTH
      )
        return [];
      seen.add(project.realPath(child));
      return [project.folder(child), ...below(child)];
    });
  const folders = below(leaf);
  // Once combined, a sub-folder's own module calls are read from the leaf too.
  note(modulesNamedIn(project, leaf, folders));
  return folders.filter(({ path }) => !isModule(path));
}
