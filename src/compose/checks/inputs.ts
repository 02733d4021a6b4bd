import { fail } from '../../diagnostics/diagnostic.js';
import { didYouMean } from '../../diagnostics/suggest.js';
import type { Input } from '../../project/settings.js';
import type { ComposedLeaf } from '../composed-leaf.js';
import { blocksOf } from '../terraform/files.js';

export function checkInput(
  { output, at }: Input,
  upstream: Pick<ComposedLeaf, 'path' | 'environment' | 'units'>,
): void {
  const names = blocksOf(upstream.units, 'output').primary.map(({ labels }) => labels[0] ?? '');
  if (names.includes(output)) return;
  fail({
    at,
    message: `${upstream.path} has no output named "${output}" in ${upstream.environment.name}.`,
    fix: `${didYouMean(output, names)}Declare the output there, or correct the name.`,
  });
}
