import type { Diagnostics } from '../../diagnostics/diagnostic.js';
import type { Environment } from '../../project/environment-names.js';
import { lockNaming } from '../../project/file-kinds.js';
import type { Folder } from '../../project/folder.js';
import { layersOf } from '../../project/layers.js';
import type { Project } from '../../project/project.js';
import { parseLockFile, type Pins } from './lock-file.js';

/** The lock files in these folders, weakest first. */
export function lockFilesFor(folders: readonly Folder[], environment: Environment): string[] {
  return layersOf(folders, environment, lockNaming).flatMap(({ paths }) => paths);
}

/** Every lock file from the root down, merged provider by provider. Nothing when there is none. */
export function composePins(
  project: Project,
  folders: readonly Folder[],
  environment: Environment,
  problems: Diagnostics,
): Pins | undefined {
  const paths = lockFilesFor(folders, environment);
  if (paths.length === 0) return undefined;
  return new Map(paths.flatMap((path) => [...(problems.attempt(() => project.parsed(path, parseLockFile)) ?? [])]));
}
