import type { Environment } from '../project/environment-names.js';
import { templateOf } from '../project/file-kinds.js';
import type { Folder } from '../project/folder.js';
import { layersOf } from '../project/layers.js';
import { childPath } from '../project/paths.js';

export interface Template {
  /** The Terraform file that it stands for: `creds.tf`. */
  readonly name: string;
  readonly path: string;
  readonly selected: boolean;
  readonly reason: string;
}

/** Every template in the folders, with the most specific one of each name selected. Folders come weakest first. */
export function chooseTemplates(folders: readonly Folder[], environment: Environment): Template[] {
  const found = folders.flatMap((folder) =>
    folder.fileNames.flatMap((fileName) => {
      const template = templateOf(fileName);
      return template ? { ...template, path: childPath(folder.path, fileName) } : [];
    }),
  );
  const winners = new Map<string, string | undefined>();
  for (const { name } of found) {
    if (!winners.has(name))
      winners.set(
        name,
        layersOf(folders, environment, (suffix) => [`${name}.${suffix}`])
          .at(-1)
          ?.paths.at(-1),
      );
  }
  return found.map(({ name, suffix, path }) => {
    const winner = winners.get(name);
    if (path === winner)
      return { name, path, selected: true, reason: `the most specific ${name} for ${environment.name}` };
    return {
      name,
      path,
      selected: false,
      reason: environment.chain.includes(suffix) ? `${winner} is more specific` : `it is for ${suffix}`,
    };
  });
}
