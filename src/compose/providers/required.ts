// The entries of `required_providers`, combined by the one rule.
import type { Attribute, Block, Body, Expression } from '../../hcl/syntax.js';
import { templateOf } from '../../project/file-kinds.js';
import { isOverrideFile } from '../../project/generated-names.js';
import { envFolders } from '../../project/layers.js';
import { baseName, parentPath } from '../../project/paths.js';
import type { Project } from '../../project/project.js';
import type { ComposedLeaf } from '../composed-leaf.js';
import type { TerraformSource } from '../terraform/files.js';

export interface RequiredProvider {
  /** The name that the module knows it by. */
  readonly name: string;
  readonly source: string | undefined;
  readonly version: string | undefined;
  readonly attribute: Attribute;
  /** What it replaced, nearest first. */
  readonly overrides: readonly RequiredProvider[];
}

export function requiredProvidersBlocks({ blocks }: Body): Block[] {
  return blocks.flatMap((block) =>
    block.type === 'terraform' ? block.blocks.filter(({ type }) => type === 'required_providers') : [],
  );
}

function textAt(expression: Expression, key: string): string | undefined {
  if (expression.kind !== 'object') return undefined;
  const isKey = (node: Expression): boolean =>
    (node.kind === 'text' && node.value === key) || (node.kind === 'name' && node.name === key);
  const value = expression.entries.find(([each]) => isKey(each))?.[1];
  return value?.kind === 'text' ? value.value : undefined;
}

/** A later body's entry replaces the whole of an earlier one of that name. */
export function requiredProvidersIn(bodies: readonly Body[]): Map<string, RequiredProvider> {
  const found = new Map<string, RequiredProvider>();
  for (const attribute of bodies.flatMap(requiredProvidersBlocks).flatMap(({ attributes }) => attributes)) {
    const { name, expression } = attribute;
    const earlier = found.get(name);
    found.set(name, {
      name,
      attribute,
      source: textAt(expression, 'source'),
      version: expression.kind === 'text' ? expression.value : textAt(expression, 'version'),
      overrides: earlier ? [earlier, ...earlier.overrides] : [],
    });
  }
  return found;
}

/** Weakest first: the nearer folder wins, and within a folder the more specific environment. Override files come last. */
export function byTheOneRule(
  project: Project,
  { path, environment, units }: Pick<ComposedLeaf, 'path' | 'environment' | 'units'>,
): TerraformSource[] {
  const folders = envFolders(project, path).map((folder) => folder.path);
  const rankOf = ({ source, file }: TerraformSource): number => {
    const level = folders.indexOf(parentPath(source.path));
    const template = templateOf(baseName(source.path));
    const name = template ? 1 + Math.max(0, environment.chain.indexOf(template.suffix ?? '')) : 0;
    const folder = (level === -1 ? folders.length : level) + (isOverrideFile(file) ? folders.length + 1 : 0);
    return folder * (environment.chain.length + 1) + name;
  };
  return units.toSorted((a, b) => rankOf(a) - rankOf(b));
}

export function requiredProvidersOf(
  project: Project,
  leaf: Pick<ComposedLeaf, 'path' | 'environment' | 'units'>,
): Map<string, RequiredProvider> {
  const units = leaf.units.filter(({ body }) => requiredProvidersBlocks(body).length > 0);
  return requiredProvidersIn(byTheOneRule(project, { ...leaf, units }).map(({ body }) => body));
}
