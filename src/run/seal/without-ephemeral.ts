// Keeps ephemeral values out of what a seal hashes.
import { isAbsolute, resolve } from 'node:path';
import type { Vars } from '../../compose/values/command-line.js';
import { ephemeralNames, ephemeralReferences, writtenText } from '../../compose/values/ephemeral.js';
import { ambientWithoutVars } from '../../engine/ambient-arguments.js';
import { varFilesIn } from '../../engine/arguments.js';
import { canonical } from '../../hcl/print.js';
import { fromDisk } from '../../project/paths.js';
import type { LeafRun } from '../leaf/leaf-run.js';
import { ownValuesFiles, valuesIn } from '../variables/value-flags.js';

export function lastingVars({ vars, composed }: LeafRun): Vars {
  const names = ephemeralNames(composed);
  return Object.fromEntries(Object.entries(vars).filter(([name]) => !names.has(name)));
}

/** What may be hashed of an environment variable. Nothing for one that is itself an ephemeral value. */
export function lastingText({ composed, project }: LeafRun, variable: string, text: string): string | undefined {
  const names = ephemeralNames(composed);
  if (names.size === 0) return text;
  if (variable.startsWith('TF_VAR_') && names.has(variable.slice('TF_VAR_'.length))) return undefined;
  const entry = composed.processEnv.find(({ name }) => name === variable);
  const written = entry ? writtenText(project, entry) : '';
  const lasting = ephemeralReferences(composed, written).length > 0 ? written : text;
  return variable.startsWith('TF_CLI_ARGS') ? ambientWithoutVars(lasting, names) : lasting;
}

/** The parts of a fingerprint that hold an ephemeral value, each with the text to hash in its place, or with none. */
export function ephemeralParts(leaf: LeafRun, args: readonly string[]): Map<string, string | undefined> {
  const { composed, project, folder } = leaf;
  const names = ephemeralNames(composed);
  const parts = new Map<string, string | undefined>();
  if (names.size === 0) return parts;
  for (const name of names) parts.set(`the value ${name}`, undefined).set(`the source of the input ${name}`, undefined);
  for (const { name, text } of composed.processEnv) {
    const lasting = lastingText(leaf, name, text);
    if (lasting !== text) parts.set(`the variable ${name}`, lasting);
  }
  const script = composed.script?.source ?? '';
  if (ephemeralReferences(composed, script).length > 0) parts.set('the setup script', script);
  for (const file of [...varFilesIn(args), ...ownValuesFiles(leaf)]) {
    const values = valuesIn(leaf, file);
    const lasting = values.filter(({ name }) => !names.has(name));
    if (lasting.length === values.length) continue;
    const text = JSON.stringify(lasting.map(({ name, value }) => [name, canonical(value)]));
    parts.set(`the file ${fromDisk(project.root, resolve(folder, file))}`, text);
    if (isAbsolute(file)) parts.set(`the file ${file}`, text);
  }
  return parts;
}
