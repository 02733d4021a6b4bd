import { canonical } from '../hcl/print.js';
import type { Project } from '../project/project.js';
import type { Binding } from './binding.js';
import type { ComposedLeaf } from './leaf.js';

const canonicalTexts = new WeakMap<Binding['value'], string>();

function canonicalOf({ value }: Binding): string {
  let text = canonicalTexts.get(value);
  if (text === undefined) canonicalTexts.set(value, (text = canonical(value)));
  return text;
}

/**
 * All that a composed leaf means to the engine, as text under names that can be shown. Two leaves with equal
 * aspects plan alike, whichever file or line a value came from and wherever the checkout lies.
 */
export function aspectsOf({ root }: Project, leaf: ComposedLeaf): Map<string, string> {
  const aspects = new Map<string, string>();
  const escapedRoot = JSON.stringify(root).slice(1, -1);
  const set = (name: string, text: string): unknown =>
    aspects.set(name, text.replaceAll(escapedRoot, '\0root').replaceAll(root, '\0root'));
  for (const binding of leaf.values.values()) set(`the value ${binding.name}`, canonicalOf(binding));
  for (const { source } of [...leaf.units, ...leaf.code.files]) set(`the file ${source.path}`, source.text);
  for (const { name, text } of leaf.processEnv) set(`the variable ${name}`, text);
  for (const { name, path, output } of leaf.inputs) set(`the source of the input ${name}`, `${path}\0${output}`);
  if (leaf.script) set('the setup script', leaf.script.text);
  const { type, settings, workspace = '' } = leaf.backend;
  set('the backend', `${type} ${workspace} ${canonical({ kind: 'map', entries: settings })}`);
  return aspects;
}
