import { selfLoadingFiles } from '../../compose/checks/warnings.js';
import type { ComposedLeaf } from '../../compose/composed-leaf.js';
import { addressOf } from '../../compose/terraform/addresses.js';
import { wordOf } from '../../compose/terraform/blocks.js';
import { blocksOf } from '../../compose/terraform/files.js';
import { moduleFolders } from '../../compose/terraform/local-modules.js';
import { variablesUsedIn } from '../../compose/terraform/variable-uses.js';
import { parseValuesFile } from '../../compose/values/file.js';
import { Diagnostics } from '../../diagnostics/diagnostic.js';
import { placeOf, type Position } from '../../diagnostics/source.js';
import { didYouMean, inWords } from '../../diagnostics/suggest.js';
import type { Block } from '../../hcl/syntax.js';
import { matchesPattern } from '../../project/environment-names.js';
import { isOverrideFile } from '../../project/generated-names.js';
import type { Project } from '../../project/project.js';

function definitionsOf(block: Block): [address: string, at: Position][] {
  if (block.type === 'locals') return block.attributes.map(({ name, at }) => [`local.${name}`, at]);
  if (block.type === 'terraform')
    return block.blocks.flatMap(({ type, at }) => (type === 'required_providers' ? [[type, at]] : []));
  const address = addressOf(block.type, block.labels, block.type === 'provider' ? wordOf(block, 'alias') : undefined);
  return address === undefined ? [] : [[address, block.at]];
}

export function checkDuplicates({ units }: ComposedLeaf, problems: Diagnostics): void {
  const places = new Map<string, Position>();
  // OpenTofu reads x.tofu in place of x.tf, and Terraform does not read it at all.
  for (const { body } of units.filter(({ file }) => !isOverrideFile(file) && !/\.tofu(\.json)?$/.test(file))) {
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
  if (leaf.values.has(name) || leaf.inputs.some((input) => input.name === name)) return true;
  // The rest reach only a variable that is declared.
  if (!leaf.variables.declared.has(name)) return false;
  const variable = `TF_VAR_${name}`;
  return (
    leaf.variables.described.get(name)!.fallback !== undefined ||
    leaf.processEnv.some((entry) => entry.name === variable) ||
    leaf.settings.hooks.some(({ run }) => run.includes(`${variable}=`)) ||
    process.env[variable] !== undefined ||
    project.config.check.external.some((pattern) => matchesPattern(pattern, name)) ||
    (new Diagnostics().attempt(() =>
      selfLoadingFiles(project, leaf.path).some((file) =>
        project.parsed(file, parseValuesFile).some((binding) => binding.name === name),
      ),
    ) ??
      false)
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

export function checkModuleSources(project: Project, { path, units }: ComposedLeaf, problems: Diagnostics): void {
  const { primary, overriding } = blocksOf(units, 'module');
  for (const block of primary.filter(({ labels }) => !overriding.some((other) => other.labels[0] === labels[0]))) {
    const [folder] = moduleFolders(project, path, [{ attributes: [], blocks: [block] }]);
    if (folder === undefined || project.folder(folder).entries.length > 0) continue;
    problems.error({
      at: block.at,
      code: 'missing-module',
      message: `The module folder ${folder} does not exist, or is empty.`,
      fix: `Correct the source, which is relative to ${path}.`,
    });
  }
}
