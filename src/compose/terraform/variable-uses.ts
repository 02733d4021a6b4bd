import type { Position } from '../../diagnostics/source.js';
import { referencesIn, type Body } from '../../hcl/syntax.js';

/** Settings that Terraform reads as plain text in JSON, where `${var.x}` is then no reference. */
const NEVER_EVALUATED: Record<string, readonly string[]> = {
  variable: ['default', 'description', 'type'],
  output: ['description'],
};

const found = new WeakMap<Body, ReadonlyMap<string, Position>>();

function gather({ attributes, blocks }: Body, type: string, uses: Map<string, Position>): Map<string, Position> {
  for (const { name, at, expression } of attributes) {
    if (Object.hasOwn(NEVER_EVALUATED, type) && NEVER_EVALUATED[type]!.includes(name)) continue;
    for (const { kind, name: used, start } of referencesIn(expression)) {
      if (kind === 'variable' && !uses.has(used)) uses.set(used, { source: at.source, offset: start });
    }
  }
  // Colonize fills in a backend itself, and judges its references when it does.
  for (const block of blocks) if (type !== 'terraform' || block.type !== 'backend') gather(block, block.type, uses);
  return uses;
}

/** Each `var.x` in some Terraform, with its first place. */
export function variablesUsedIn(body: Body): ReadonlyMap<string, Position> {
  if (!found.has(body)) found.set(body, gather(body, '', new Map()));
  return found.get(body)!;
}
