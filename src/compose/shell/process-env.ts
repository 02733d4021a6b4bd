import type { Diagnostics } from '../../diagnostics/diagnostic.js';
import { parseDotenv, type DotenvEntry } from '../../project/dotenv.js';
import type { Environment } from '../../project/environment-names.js';
import { dotenvNaming } from '../../project/file-kinds.js';
import type { Folder } from '../../project/folder.js';
import { layersOf } from '../../project/layers.js';
import type { Project } from '../../project/project.js';
import { referenceText, VARIABLE_REFERENCE, type Bindings } from '../values/binding.js';

/** What the `.env` files add to the environment of the engine and of hooks. */
export function composeProcessEnv(
  project: Project,
  folders: readonly Folder[],
  environment: Environment,
  values: Bindings,
  problems: Diagnostics,
): DotenvEntry[] {
  const entries = new Map<string, DotenvEntry>();
  for (const { paths } of layersOf(folders, environment, dotenvNaming)) {
    for (const entry of problems.attempt(() => project.parsed(paths[0]!, parseDotenv)) ?? [])
      entries.set(entry.name, entry);
  }
  return [...entries.values()].map(({ name, text, at }) => {
    if (name === 'TF_DATA_DIR')
      problems.error({
        at,
        message: 'TF_DATA_DIR would hide the remembered backend from colonize.',
        fix: 'Remove it.',
      });
    return {
      name,
      at,
      text: text.replace(
        VARIABLE_REFERENCE,
        (_, used: string) => problems.attempt(() => referenceText(values, used, at)) ?? '',
      ),
    };
  });
}
