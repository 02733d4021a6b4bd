// Which of a leaf's values are ephemeral, and how those that no file may hold reach the engine.
import { printValue } from '../../hcl/print.js';
import type { Value } from '../../hcl/value.js';
import { parseDotenv, type DotenvEntry } from '../../project/dotenv.js';
import type { Project } from '../../project/project.js';
import type { ComposedLeaf } from '../composed-leaf.js';
import { VARIABLE_REFERENCE, type Binding } from './binding.js';

export type Declaring = Pick<ComposedLeaf, 'values' | 'variables'>;

export function isDeclaredEphemeral({ variables }: Pick<Declaring, 'variables'>, name: string): boolean {
  return variables.described.get(name)?.ephemeral === true;
}

/** The ephemeral values that a value is, or is derived from. */
export function ephemeralRoots(leaf: Declaring, binding: Binding): Binding[] {
  const used = binding.uses.filter(({ name }) => isDeclaredEphemeral(leaf, name));
  return isDeclaredEphemeral(leaf, binding.name) ? [binding, ...used] : used;
}

export function ephemeralBindings(leaf: Declaring): Binding[] {
  if (![...leaf.variables.described.values()].some(({ ephemeral }) => ephemeral)) return [];
  return [...leaf.values.values()].filter((binding) => ephemeralRoots(leaf, binding).length > 0);
}

/** The variables that are declared ephemeral, and the values that are derived from one. */
export function ephemeralNames(leaf: Declaring): Set<string> {
  const declared = [...leaf.variables.described.keys()].filter((name) => isDeclaredEphemeral(leaf, name));
  return new Set([...declared, ...ephemeralBindings(leaf).map(({ name }) => name)]);
}

/** What came from `--var` is in no file yet, and must stay so. Null has no other form, and reveals nothing. */
export function isKeptOffDisk(leaf: Declaring, binding: Binding): boolean {
  if (binding.value.kind === 'null') return false;
  const isGiven = ({ origin }: Binding): boolean => origin === '--var';
  const roots = ephemeralRoots(leaf, binding);
  return roots.some(isGiven) || (roots.length > 0 && binding.merged && binding.overrides.some(isGiven));
}

export function unwrittenBindings(leaf: Declaring): Binding[] {
  return ephemeralBindings(leaf).filter((binding) => isKeptOffDisk(leaf, binding));
}

/** Outside a file, the engine reads a value as HCL only for a variable that has a type. */
export function needsType({ variables }: Declaring, name: string, value: Value): boolean {
  return variables.described.get(name)?.type === undefined && value.kind !== 'string';
}

/** A value as `TF_VAR_name` and `-var` take it. */
export function engineText({ variables }: Declaring, { name, value }: Pick<Binding, 'name' | 'value'>): string {
  const type = variables.described.get(name)?.type;
  return value.kind === 'string' && type !== 'any' && type !== 'collection' ? value.value : printValue(value, null);
}

export function ephemeralVariables(leaf: Declaring): Record<string, string> {
  return Object.fromEntries(unwrittenBindings(leaf).map((each) => [`TF_VAR_${each.name}`, engineText(leaf, each)]));
}

/** The ephemeral values that a script or a `.env` line refers to. */
export function ephemeralReferences(leaf: Declaring, text: string): Binding[] {
  const used = [...text.matchAll(VARIABLE_REFERENCE)].map((match) => match[1]);
  return ephemeralBindings(leaf).filter(({ name }) => used.includes(name));
}

/** A `.env` line's value before anything is filled in. */
export function writtenText(project: Project, { name, at }: DotenvEntry): string {
  return project.parsed(at.source.path, parseDotenv).findLast((entry) => entry.name === name)?.text ?? '';
}
