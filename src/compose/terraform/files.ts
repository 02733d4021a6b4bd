import type { Source } from '../../diagnostics/source.js';
import type { Block, Body } from '../../hcl/syntax.js';
import type { Folder } from '../../project/folder.js';
import { BACKEND_FILE, isLegacyName, isOverrideFile } from '../../project/generated-names.js';
import { childPath } from '../../project/paths.js';
import type { Project } from '../../project/project.js';
import { readVariable, type Variable } from './blocks.js';

/** One source of a leaf's Terraform. */
export interface TerraformSource {
  readonly role: 'own' | 'inherited' | 'template' | 'flattened';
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

export interface Blocks {
  readonly primary: readonly Block[];
  /** From override files, in the order that the engine applies them. */
  readonly overriding: readonly Block[];
}

export function blocksOf(units: readonly TerraformSource[], type: string): Blocks {
  const primary: Block[] = [];
  const overrideFiles: TerraformSource[] = [];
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

export function variablesOf(units: readonly TerraformSource[]): Variables {
  const { primary, overriding } = blocksOf(units, 'variable');
  const described = new Map<string, Variable>();
  for (const block of [...primary, ...overriding]) {
    const name = block.labels[0] ?? '';
    described.set(name, readVariable(block, described.get(name)));
  }
  return { declared: new Set(primary.map(({ labels }) => labels[0] ?? '')), described };
}
