import type { Environment } from './environment-names.js';
import type { Folder } from './folder.js';
import { levelsOf } from './paths.js';
import type { Project } from './project.js';

/** The files of one kind that one folder holds for one name of the chain. */
export interface Layer {
  readonly folder: Folder;
  /** The name from the environment's chain that selected these files. */
  readonly name: string;
  readonly paths: readonly string[];
}

/** The file names that one kind of file has for an environment, or for the base. */
export type Naming = (name: string, isBase: boolean) => readonly string[];

/** The environments folders from the root down to `path`. */
export function envFolders(project: Project, path: string): Folder[] {
  return levelsOf(path).flatMap((level) => project.envFolder(level) ?? []);
}

/**
 * The one rule, for every kind of file. Layers come weakest first: the nearer folder wins, and
 * within a folder it is the base, then the environments that this one extends, then itself.
 */
export function layersOf(folders: readonly Folder[], environment: Environment, naming: Naming): Layer[] {
  const layers: Layer[] = [];
  for (const folder of folders) {
    environment.chain.forEach((name, rank) => {
      const paths = naming(name, rank === 0).flatMap((fileName) => folder.file(fileName) ?? []);
      if (paths.length > 0) layers.push({ folder, name, paths });
    });
  }
  return layers;
}
