import { chmodSync, readdirSync, renameSync, type Dirent } from 'node:fs';
import { join, sep } from 'node:path';
import type { GeneratedFile } from '../compose/generated-files.js';
import { environmentIn, isGenerated } from '../compose/header.js';
import { fail, Problems } from '../diagnostics/diagnostic.js';
import { systemProblem } from '../diagnostics/system.js';
import {
  AUTO_VALUES_FILE,
  BACKEND_FILE,
  configuredNames,
  isLegacyName,
  LAST_BACKEND_FILE,
} from '../project/generated-names.js';
import { childPath, onDisk } from '../project/paths.js';
import type { Project } from '../project/project.js';
import { readWithMode, removeIfPresent, TEMPORARY_PREFIX, writeAtomically } from './disk.js';
import { DATA_FOLDER, fileHoldsState, isStateName, PLAIN_STATE_FILE } from './state-files.js';

export interface Survey {
  readonly entries: readonly Dirent[];
  /** The files in the leaf that colonize, or the Go tool, wrote. */
  readonly generated: ReadonlyMap<string, GeneratedFile>;
}

export function surveyLeaf({ root, config }: Project, leaf: string): Survey {
  const folder = onDisk(root, leaf);
  const configured = configuredNames(config);
  const generated = new Map<string, GeneratedFile>();
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    for (const entry of entries) {
      const { name } = entry;
      // Beyond today's names, a file may be left from a config that has since changed.
      const candidate = name.startsWith('_') || /\.(tf|tfvars|sh)$/.test(name) || configured.includes(name);
      const found = candidate && entry.isFile() && !isStateName(name) ? readWithMode(folder + sep + name) : undefined;
      if (found && (isLegacyName(config, name) || isGenerated(name, found.text)))
        generated.set(name, { name, ...found });
    }
    return { entries, generated };
  } catch (error) {
    return fail(systemProblem(error, 'read', leaf));
  }
}

/** What it takes to bring a leaf's generated files up to date. */
export interface Changes {
  readonly leaf: string;
  readonly write: readonly GeneratedFile[];
  readonly chmod: readonly GeneratedFile[];
  readonly remove: readonly string[];
  /** The leaf goes to another environment or backend. */
  readonly moves: boolean;
  readonly hasDataFolder: boolean;
}

export function planChanges(
  project: Project,
  leaf: string,
  wanted: readonly GeneratedFile[],
  { entries, generated }: Survey,
): Changes {
  const problems = new Problems();
  const names = new Map(entries.map(({ name }) => [name.toLowerCase(), name]));
  const write: GeneratedFile[] = [];
  const chmod: GeneratedFile[] = [];
  for (const file of wanted) {
    const old = generated.get(file.name);
    const taken = old ? undefined : names.get(file.name.toLowerCase());
    if (taken !== undefined && !generated.has(taken)) {
      const path = childPath(leaf, taken);
      problems.error({
        path,
        message: `${path} is in the way: colonize did not generate it, and will not overwrite it.`,
        fix: 'Rename or remove it.',
      });
    }
    if (old?.text !== file.text) write.push(file);
    else if (sep === '/' && (old.mode & ~file.mode || file.mode & 0o700 & ~old.mode)) chmod.push(file);
  }
  problems.throwIfErrors();

  const kept = new Set(wanted.map(({ name }) => name));
  const leftovers = entries.map(({ name }) => name).filter((name) => name.startsWith(TEMPORARY_PREFIX));
  const remove = [...[...generated.keys()].filter((name) => !kept.has(name)), ...leftovers];
  const wantedText = (name: string): string | undefined => wanted.find((file) => file.name === name)?.text;
  const script = project.config.combined_remote_config_file;
  // A script may pass backend settings to init, which makes it part of the backend.
  const deciding = [
    BACKEND_FILE,
    LAST_BACKEND_FILE,
    ...(wantedText(script)?.includes('backend-config') ? [script] : []),
  ];
  const moves =
    environmentIn(generated.get(AUTO_VALUES_FILE)?.text) !== environmentIn(wantedText(AUTO_VALUES_FILE)) ||
    deciding.some((name) => generated.get(name)?.text !== wantedText(name));
  if (moves && generated.has(AUTO_VALUES_FILE) && kept.has(AUTO_VALUES_FILE)) {
    // Gone first and written last: a prep that is cut short leaves no values to apply to the wrong state.
    remove.unshift(AUTO_VALUES_FILE);
    const values = wanted.find(({ name }) => name === AUTO_VALUES_FILE)!;
    if (!write.includes(values)) write.push(values);
  }
  return { leaf, write, chmod, remove, moves, hasDataFolder: names.has(DATA_FOLDER) };
}

/** Without these two files, `init` starts clean instead of offering to copy one state over another. */
export function forgetBackend(folder: string): void {
  const remembered = join(folder, DATA_FOLDER, PLAIN_STATE_FILE);
  // Terraform before 0.9 kept real state there.
  if (fileHoldsState(remembered)) renameSync(remembered, `${remembered}.${process.hrtime.bigint()}.backup`);
  else removeIfPresent(remembered);
  removeIfPresent(join(folder, DATA_FOLDER, 'environment'));
}

export function applyChanges(root: string, { leaf, write, chmod, remove, moves, hasDataFolder }: Changes): void {
  const folder = onDisk(root, leaf);
  try {
    if (moves && hasDataFolder) forgetBackend(folder);
    for (const name of remove) removeIfPresent(folder + sep + name);
    for (const { name, text, mode } of write) writeAtomically(folder + sep + name, text, mode);
    for (const { name, mode } of chmod) chmodSync(folder + sep + name, mode);
  } catch (error) {
    fail(systemProblem(error, 'write in', leaf));
  }
}
