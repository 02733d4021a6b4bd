import { fail } from '../diagnostics/diagnostic.js';
import { comment } from '../hcl/print.js';
import type { Config } from '../project/config.js';
import { AUTO_VALUES_FILE, BACKEND_FILE, isOverrideFile, LAST_BACKEND_FILE } from '../project/generated-names.js';
import { backendBlocksIn, printBackend } from './backend.js';
import type { Binding } from './binding.js';
import { environmentLine, header, withJsonHeader } from './header.js';
import type { ComposedLeaf } from './leaf.js';
import type { Unit } from './terraform.js';
import { sortedBindings } from './values.js';

export interface GeneratedFile {
  readonly name: string;
  readonly text: string;
  readonly mode: number;
}

export const SOURCE_PREFIX = 'from ';

/** Its owner may always read and write a generated file; others only read it, and only if they may read its sources. */
export function modeFrom(sourceBits: number): number {
  return 0o600 | (sourceBits & 0o044);
}

const assignments = new WeakMap<Binding, string>();

function assignment(binding: Binding): string {
  let text = assignments.get(binding);
  if (text === undefined) {
    const places = binding.merged
      ? [binding, ...binding.overrides].map(({ place }) => place).join(', merged over ')
      : binding.place;
    text = `${comment(binding.origin === 'automatic' ? places : SOURCE_PREFIX + places)}${binding.name} = ${binding.hcl}\n`;
    if (binding.origin === 'file') assignments.set(binding, text);
  }
  return text;
}

function backendFileName({ units }: ComposedLeaf): string {
  const later = (name: string): Unit[] =>
    units.filter(({ file, body }) => isOverrideFile(file) && file > name && backendBlocksIn(body.blocks).length > 0);
  if (later(BACKEND_FILE).length === 0) return BACKEND_FILE;
  const [last] = later(LAST_BACKEND_FILE);
  if (!last) return LAST_BACKEND_FILE;
  return fail({
    path: last.source.path,
    message: `${last.source.path} would replace the backend that colonize resolves.`,
    fix: 'Rename it to backend_override.tf.',
  });
}

function scriptFile(
  config: Config,
  { text, mode }: NonNullable<ComposedLeaf['script']>,
  valuesMode: number,
): GeneratedFile {
  const name = config.combined_remote_config_file;
  const shebang = /^#!.*\n/.exec(text)?.[0] ?? '';
  const readable = modeFrom(mode & valuesMode);
  return {
    name,
    text: (shebang || '#!/bin/sh\n') + header(config, name) + text.slice(shebang.length),
    mode: readable | ((readable & 0o444) >> 2),
  };
}

/** Every file that prep writes in a leaf. The file of final values comes last. */
export function generatedFiles(config: Config, leaf: ComposedLeaf): GeneratedFile[] {
  const { values, derived, units, valuesMode, backend } = leaf;
  const file = (name: string, body: string, bits = valuesMode): GeneratedFile => ({
    name,
    text: `${header(config, name)}\n${body}`,
    mode: modeFrom(bits),
  });
  const assign = (bindings: readonly Binding[]): string => bindings.map(assignment).join('');
  const declare = (bindings: readonly Binding[]): string =>
    bindings.map(({ name }) => (leaf.variables.declared.has(name) ? '' : `variable "${name}" {}\n`)).join('');
  const quoted = ({ source }: Unit): string => comment(SOURCE_PREFIX + source.path) + source.text;

  const final = sortedBindings(values);
  const derivedOnes = sortedBindings(derived);
  const copied = units.filter(({ role }) => role !== 'own');
  const combined = copied.filter((unit) => unit.file === config.combined_tf_file);
  const files = [
    file(config.combined_vals_file, assign(final.flatMap(({ name }) => leaf.plain.get(name) ?? []))),
    file(config.combined_vars_file, declare(final.filter(({ name }) => !derived.has(name)))),
    file(config.combined_derived_vals_file, assign(derivedOnes)),
    file(config.combined_derived_vars_file, declare(derivedOnes)),
    file(
      config.combined_tf_file,
      combined.map(quoted).join('\n'),
      combined.reduce((bits, { source }) => bits & source.mode, 0o777),
    ),
  ];
  for (const unit of copied.filter((candidate) => !combined.includes(candidate))) {
    const { file: name, source } = unit;
    files.push(
      name.endsWith('.json')
        ? { name, text: withJsonHeader(config, name, source.text), mode: modeFrom(source.mode) }
        : file(name, quoted(unit), source.mode),
    );
  }
  if (leaf.script) files.push(scriptFile(config, leaf.script, valuesMode));
  // An override file would replace a cloud block.
  if (backend.type !== 'cloud')
    files.push(file(backendFileName(leaf), printBackend(backend), backend.mode & valuesMode));
  files.push(file(AUTO_VALUES_FILE, `${environmentLine(leaf.environment.name)}\n${assign(final)}`));
  return files;
}
