// Where the text that the engine gets differs from a source's own.
import type { Diagnostics } from '../diagnostics/diagnostic.js';
import { withEdits, type Edit } from '../hcl/edit.js';
import { layOut } from '../hcl/layout.js';
import type { Project } from '../project/project.js';
import type { ComposedLeaf } from './composed-leaf.js';
import { combineProviders, providerBlockEdits } from './providers/combine.js';
import type { TerraformSource } from './terraform/files.js';
import { moduleSourceEdits } from './terraform/module-sources.js';
import type { LeafVariables } from './terraform/scope.js';

function editedText({ file, source }: TerraformSource, edits: readonly Edit[]): string {
  const text = withEdits(source.text, edits);
  // A template cannot line up what it makes. Any other file is laid out again only if it was laid out before.
  const isLaidOut = !file.endsWith('.json') && (source.origins !== undefined || layOut(source.text) === source.text);
  return isLaidOut ? layOut(text) : text;
}

/** Fills in module sources and combines `required_providers`, in every file but the leaf's own. */
export function rewriteTerraform(
  project: Project,
  leaf: LeafVariables & Pick<ComposedLeaf, 'environment' | 'units' | 'code' | 'valuesMode'>,
  problems: Diagnostics,
): Pick<ComposedLeaf, 'units' | 'providerEntries'> {
  const providerEntries = combineProviders(project, leaf, problems);
  const units = leaf.units.map((unit): TerraformSource => {
    if (unit.role === 'own') return unit;
    const filled = moduleSourceEdits(project, leaf, unit, problems);
    const edits = providerEntries ? [...filled, ...providerBlockEdits(unit)] : filled;
    if (edits.length === 0 && !unit.source.origins) return unit;
    // What is filled in may come from a values file, or from a default or a local in any other file.
    const mode =
      filled.length > 0
        ? leaf.units.reduce((bits, { source }) => bits & source.mode, leaf.valuesMode)
        : unit.source.mode;
    return { ...unit, rewritten: { text: editedText(unit, edits), mode } };
  });
  return { units, providerEntries: providerEntries ?? [] };
}
