import { lineOf, placeOf, positionAt } from '../../diagnostics/source.js';
import type { ComposedLeaf } from '../composed-leaf.js';
import { SOURCE_PREFIX } from '../values/binding.js';
import type { GeneratedFile } from './files.js';

/** The `path:line` that a line of a generated file came from. */
export function originOf(leaf: ComposedLeaf, { name, text }: GeneratedFile, line: number): string | undefined {
  const lines = text.split('\n');
  const units = leaf.units.filter(({ file }) => file === name);
  if (units[0] && name.endsWith('.json')) return placeOf(positionAt(units[0].source, line));
  let offset = 0;
  for (const { source } of units) {
    const heading = `# ${SOURCE_PREFIX}${source.path}\n`;
    const start = text.indexOf(heading + source.text, offset) + heading.length;
    offset = start + source.text.length;
    const own = line - text.slice(0, start).split('\n').length + 1;
    if (own >= 1 && own < source.text.split('\n').length) return placeOf(positionAt(source, own));
  }
  if (units.length > 0) return undefined;

  if (name.endsWith('backend_override.tf')) {
    const at = leaf.backend.settings.get(/^\s*([\w-]+)/.exec(lines[line - 1] ?? '')?.[1] ?? '')?.at ?? leaf.backend.at;
    return at && placeOf(at);
  }
  // What is left holds or declares values: the nearest name above that stands under its own source comment.
  for (let index = line - 1; index > 0; index--) {
    const [, declared, assigned] = /^variable "(.+?)"|^(\S+) = /.exec(lines[index] ?? '') ?? [];
    const input = leaf.inputs.find((candidate) => candidate.name === (declared ?? assigned));
    if (input) return placeOf(input.at);
    const binding = leaf.values.get(declared ?? assigned ?? '');
    if (!binding || (assigned && !lines[index - 1]!.startsWith('# '))) continue;
    const verbatim = binding.at?.source.text.includes(binding.hcl) && !declared;
    return binding.at
      ? `${binding.at.source.path}:${lineOf(binding.at) + (verbatim ? line - 1 - index : 0)}`
      : binding.place;
  }
  return undefined;
}
