import type { Diagnostics } from '../diagnostics/diagnostic.js';
import { valueAt, type Value } from '../hcl/value.js';
import type { Config } from './config.js';

export interface Environment {
  readonly name: string;
  /** The names whose files apply, weakest first: the base, what it extends, itself. */
  readonly chain: readonly string[];
}

/** Endings that mean something else after `.tf.`. */
const RESERVED = ['json', 'eta', 'ts'];

/** Why a name cannot be an environment's, if it cannot. */
export function nameProblem(config: Config, name: string): string | undefined {
  if (!/^\w[\w.-]*$/.test(name) && !new RegExp('^[\\p{L}\\p{N}_][\\p{L}\\p{M}\\p{N}_.-]*$', 'u').test(name)) {
    return 'a name is made of letters, digits, "-", "_" and "."';
  }
  if (name === config.base_environment_ext) return 'files of that name apply to every environment';
  if (name + config.vals_file_env_post_string === config.derived_file)
    return `${config.derived_file} holds derived values`;
  return RESERVED.includes(name.split('.').at(-1)!) ? 'it is a file ending that templates use' : undefined;
}

export function matchesPattern(pattern: string, name: string): boolean {
  const parts = pattern.split('*').map((part) => part.replace(/[^\w]/g, '\\$&'));
  return pattern.includes('*') ? new RegExp(`^${parts.join('.*')}$`).test(name) : pattern === name;
}

/** The key under `environments:` that covers a name: the name itself, or else the longest pattern that fits. */
export function declarationKey({ environments }: Config, name: string): string | undefined {
  if (Object.hasOwn(environments, name)) return name;
  const patterns = Object.keys(environments).filter((key) => key.includes('*') && matchesPattern(key, name));
  return patterns.sort((a, b) => b.length - a.length)[0];
}

/** A throwaway environment's name says what it extends, so that it can be destroyed after a crash. */
export function preflightName(base: string, sixHexDigits: string): string {
  return `${base}-preflight-${sixHexDigits}`;
}

export function preflightBase(name: string): string | undefined {
  return /^(.+)-preflight-[0-9a-f]{6}$/.exec(name)?.[1];
}

/** What extends a protected environment is protected too, unless it says otherwise. */
export function isProtected(config: Config, name: string): boolean {
  const verdicts = lineage(config, name).map(
    (each) => config.environments[declarationKey(config, each) ?? '']?.protected,
  );
  return preflightBase(name) === undefined && (verdicts.find((verdict) => verdict !== undefined) ?? false);
}

/** A name and those it extends, nearest first. A loop ends with the name that repeats. */
export function lineage(config: Config, name: string): string[] {
  const names = [name];
  for (;;) {
    const key = declarationKey(config, names.at(-1)!);
    const parent = preflightBase(names.at(-1)!) ?? (key === undefined ? undefined : config.environments[key]!.extends);
    // "*": {extends: dev} also fits dev, which is no loop.
    if (
      parent === undefined ||
      parent === config.base_environment_ext ||
      (key?.includes('*') && names.includes(parent))
    )
      return names;
    if (names.includes(parent)) return [...names, parent];
    names.push(parent);
  }
}

export function environmentNamed(config: Config, name: string): Environment {
  return { name, chain: [config.base_environment_ext, ...lineage(config, name).reverse()] };
}

/** What every environment starts from, for a command that was given none. */
export function baseEnvironment({ base_environment_ext: name }: Config): Environment {
  return { name, chain: [name] };
}

export function checkDeclarations(config: Config, document: Value, problems: Diagnostics): void {
  const inLoop = new Set<string>();
  for (const key of Object.keys(config.environments)) {
    const at = valueAt(document, 'environments', key)?.at;
    const problem = nameProblem(config, key.replaceAll('*', 'x'));
    if (problem)
      problems.error({ at, message: `"${key}" cannot be an environment: ${problem}.`, fix: 'Choose another name.' });
    const names = lineage(config, key);
    if (new Set(names).size < names.length && !inLoop.has(names.at(-1)!)) {
      names.forEach((name) => inLoop.add(name));
      problems.error({
        at,
        message: `Environments extend each other in a loop: ${names.join(' -> ')}.`,
        fix: 'Remove one "extends".',
      });
    }
  }
}
