import type { ComposedLeaf } from '../../compose/composed-leaf.js';
import { addressOf } from '../../compose/terraform/addresses.js';
import { wordOf } from '../../compose/terraform/blocks.js';
import { argumentOf, folderNamedBy, moduleCallsIn } from '../../compose/terraform/local-modules.js';
import { leafScope, outsideSetterOf } from '../../compose/terraform/scope.js';
import { variablesUsedIn } from '../../compose/terraform/variable-uses.js';
import type { Diagnostics } from '../../diagnostics/diagnostic.js';
import { placeOf, type Position } from '../../diagnostics/source.js';
import { didYouMean, inWords } from '../../diagnostics/suggest.js';
import { knownText } from '../../hcl/known-value.js';
import type { Block } from '../../hcl/syntax.js';
import { isTofuFile, twinOf } from '../../project/file-kinds.js';
import { isOverrideFile } from '../../project/generated-names.js';
import { parentPath } from '../../project/paths.js';
import type { Project } from '../../project/project.js';

function definitionsOf(block: Block): [address: string, at: Position][] {
  if (block.type === 'locals') return block.attributes.map(({ name, at }) => [`local.${name}`, at]);
  const address = addressOf(block.type, block.labels, block.type === 'provider' ? wordOf(block, 'alias') : undefined);
  return address === undefined ? [] : [[address, block.at]];
}

export function checkDuplicates({ units }: ComposedLeaf, problems: Diagnostics): void {
  const places = new Map<string, Position>();
  for (const { body } of units.filter(({ file }) => !isOverrideFile(file))) {
    for (const [address, at] of body.blocks.flatMap(definitionsOf)) {
      const first = places.get(address);
      if (!first) places.set(address, at);
      else
        problems.error({
          at,
          code: 'duplicate-block',
          message: `${address} is defined twice once the files are combined: at ${placeOf(first)} and at ${placeOf(at)}.`,
          fix: 'Remove or rename one. To amend a block, put the second in a file named like x_override.tf.',
        });
    }
  }
}

function hasValue(project: Project, leaf: ComposedLeaf, name: string): boolean {
  if (leaf.values.has(name) || [...leaf.inputs, ...leaf.fetched].some((input) => input.name === name)) return true;
  // The rest reach only a variable that is declared.
  if (!leaf.variables.declared.has(name)) return false;
  return (
    leaf.variables.described.get(name)!.fallback !== undefined || outsideSetterOf(project, leaf, name) !== undefined
  );
}

/** Reports the variables that one leaf needs and lacks, given that leaf in each of its environments. */
export function checkValues(
  project: Project,
  everywhere: readonly ComposedLeaf[],
  isChecked: (leaf: ComposedLeaf) => boolean,
  problems: Diagnostics,
): void {
  const lacking = new Map<string, { at: Position; leaves: ComposedLeaf[] }>();
  for (const leaf of everywhere.filter(isChecked)) {
    const declared = [...leaf.variables.declared].map(
      (name) => [name, leaf.variables.described.get(name)!.at] as const,
    );
    // A template that was skipped may be what declares a variable.
    const used = leaf.code.skipped.length > 0 ? [] : leaf.units.flatMap(({ body }) => [...variablesUsedIn(body)]);
    for (const [name, at] of new Map([...used, ...declared])) {
      if (!hasValue(project, leaf, name) && !lacking.get(name)?.leaves.push(leaf))
        lacking.set(name, { at, leaves: [leaf] });
    }
  }
  const names = (leaves: readonly ComposedLeaf[]): string => inWords(leaves.map(({ environment }) => environment.name));
  for (const [name, { at, leaves }] of lacking) {
    const [first, having] = [leaves[0]!, everywhere.filter((leaf) => leaf.values.has(name))];
    const state =
      having.length > 0 ? `is set for ${names(having)}, not for ${names(leaves)}` : `has no value in ${names(leaves)}`;
    const fix =
      having.length > 0
        ? `Set it for ${names(leaves)} too, as ${having[0]!.values.get(name)!.place} does.`
        : `${didYouMean(name, first.values.keys())}Set it in a values file. If it is declared and comes from outside, list it under check.external.`;
    problems.error({ at, code: 'missing-value', message: `In ${first.path}, var.${name} ${state}.`, fix });
  }
}

export function checkModuleSources(project: Project, leaf: ComposedLeaf, problems: Diagnostics): void {
  const { path, units } = leaf;
  for (const call of moduleCallsIn(units)) {
    const source = argumentOf(call, 'source');
    const folder = folderNamedBy(project, path, source && knownText(source, leafScope(project, leaf, units)));
    if (folder === undefined || project.folder(folder).entries.length > 0) continue;
    problems.error({
      at: call.block.at,
      code: 'missing-module',
      message: `The module folder ${folder} does not exist, or is empty.`,
      fix: `Correct the source, which is relative to ${path}.`,
    });
  }
}

/** Follows which `.tofu` files are read, over every leaf and environment. */
export class TofuFileUse {
  private readonly read = new Set<string>();
  private readonly unread = new Set<string>();

  add({ path: leaf, units, unreadFiles }: ComposedLeaf, checked: boolean): void {
    for (const { source } of units) if (isTofuFile(source.path)) this.read.add(source.path);
    for (const path of checked ? unreadFiles.filter(isTofuFile) : []) {
      // With both files, a leaf is ready for either engine.
      const isOwnTwin = parentPath(path) === leaf && units.some(({ source }) => source.path === twinOf(path));
      if (!isOwnTwin) this.unread.add(path);
    }
  }

  report(problems: Diagnostics): void {
    for (const path of [...this.unread].filter((each) => !this.read.has(each))) {
      problems.warn({
        path,
        code: 'unread-file',
        message: `Nothing reads ${path}, because the engine is Terraform.`,
        fix: 'Set engine.binary to tofu, or move what it holds to a .tf file.',
      });
    }
  }
}
