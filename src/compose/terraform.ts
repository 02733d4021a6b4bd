import type { Problems } from '../diagnostics/diagnostic.js';
import type { Source } from '../diagnostics/source.js';
import type { Block, Body } from '../hcl/syntax.js';
import type { Folder } from '../project/folder.js';
import { BACKEND_FILE, isLegacyName, isOverrideFile } from '../project/generated-names.js';
import { baseName, childPath } from '../project/paths.js';
import type { Project } from '../project/project.js';
import { isGenerated } from './header.js';
import { parseTerraform, readVariable, type Variable } from './module.js';
import type { Template } from './templates.js';

/** One source of a leaf's Terraform. */
export interface Unit {
  readonly role: 'own' | 'inherited' | 'template';
  /** The file in the leaf through which the engine reads it. */
  readonly file: string;
  readonly source: Source;
  readonly body: Body;
}

/** The Terraform files that a user wrote in a folder. */
export function terraformFilesIn(project: Project, folder: Folder): string[] {
  // Whatever stands under one of colonize's own names is replaced or refused, so it is not worth reading.
  const isOurs = (name: string): boolean => isLegacyName(project.config, name) || name === BACKEND_FILE;
  return folder.fileNames
    .filter((name) => /\.(tf|tofu)(\.json)?$/.test(name) && !isOurs(name))
    .map((name) => childPath(folder.path, name));
}

/** Override files and JSON mean something else than their text would in the combined file, so each gets its own. */
function destination(project: Project, name: string, units: readonly Unit[]): string {
  if (name.endsWith('.tf') && !isOverrideFile(name)) return project.config.combined_tf_file;
  const apart = units.filter(({ file }) => file !== project.config.combined_tf_file).length;
  return `_combined_${String(apart + 1).padStart(2, '0')}_${name}`;
}

/** What is inherited from the root down, then the selected templates, then the leaf's own files. */
export function gatherUnits(
  project: Project,
  leaf: string,
  folders: readonly Folder[],
  templates: readonly Template[],
  problems: Problems,
): Unit[] {
  const units: Unit[] = [];
  const add = (role: Unit['role'], path: string, name: string): void =>
    problems.attempt(() => {
      const source = project.source(path);
      if (role === 'own' && isGenerated(name, source.text)) return;
      const file = role === 'own' ? name : destination(project, name, units);
      units.push({ role, file, source, body: project.parsed(path, parseTerraform) });
      if (role === 'own' && source.utf16) {
        problems.warn({
          path,
          code: 'encoding',
          message: `The encoding of ${path} is UTF-16, which the engine cannot read.`,
          fix: 'Save it as UTF-8.',
        });
      }
    });
  for (const folder of folders)
    for (const path of terraformFilesIn(project, folder)) add('inherited', path, baseName(path));
  for (const { selected, path, name } of templates) if (selected) add('template', path, name);
  for (const path of terraformFilesIn(project, project.folder(leaf))) add('own', path, baseName(path));
  return units;
}

export interface Blocks {
  readonly primary: readonly Block[];
  /** From override files, in the order that the engine applies them. */
  readonly overriding: readonly Block[];
}

export function blocksOf(units: readonly Unit[], type: string): Blocks {
  const primary: Block[] = [];
  const overrideFiles: Unit[] = [];
  for (const unit of units) {
    if (isOverrideFile(unit.file)) overrideFiles.push(unit);
    else for (const block of unit.body.blocks) if (block.type === type) primary.push(block);
  }
  overrideFiles.sort((a, b) => (a.file < b.file ? -1 : 1));
  return {
    primary,
    overriding: overrideFiles.flatMap(({ body }) => body.blocks.filter((block) => block.type === type)),
  };
}

export interface Variables {
  /** Those that have a `variable` block of their own. */
  readonly declared: ReadonlySet<string>;
  /** Those too that only an override file describes. */
  readonly described: ReadonlyMap<string, Variable>;
}

export function variablesOf(units: readonly Unit[]): Variables {
  const { primary, overriding } = blocksOf(units, 'variable');
  const described = new Map<string, Variable>();
  for (const block of [...primary, ...overriding]) {
    const name = block.labels[0] ?? '';
    described.set(name, readVariable(block, described.get(name)));
  }
  return { declared: new Set(primary.map(({ labels }) => labels[0] ?? '')), described };
}
