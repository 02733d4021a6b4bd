// Applies the identity rules to a backend's settings and variables.
import { delimiter } from 'node:path';
import { asText, isComputed, partsOf, valueAt, type Value } from '../../hcl/value.js';
import { IDENTITY_RULES, type IdentityRule, type Parts } from './identity-rules.js';

type Way =
  | { readonly kind: 'setting'; readonly name: string; readonly within: readonly string[] }
  | { readonly kind: 'variable'; readonly name: string };

interface Part {
  readonly name: string;
  readonly ways: readonly Way[];
  readonly fallback: string | undefined;
  /** Whether the fallback also stands in for a setting that only the engine can compute. */
  readonly isLenient: boolean;
}

interface Rule extends Omit<IdentityRule, 'parts'> {
  readonly parts: readonly Part[];
  readonly variables: ReadonlySet<string>;
}

/** The variables that only one engine reads, and whether that is OpenTofu. */
const ONE_ENGINE = new Map<string, boolean>();

function parseWay(text: string): Way {
  const [engine, variable] = text.split('$');
  if (variable === undefined) {
    const [name, ...within] = text.split('.');
    return { kind: 'setting', name: name!, within };
  }
  if (engine) ONE_ENGINE.set(variable, engine === 'tofu');
  return { kind: 'variable', name: variable };
}

function parseRule(rule: IdentityRule): Rule {
  const parts = Object.entries(rule.parts).map(([name, text]): Part => {
    const [ways, mark, fallback] = text.split(/\|(\??=)/);
    return { name, ways: ways!.split('|').map(parseWay), fallback, isLenient: mark === '?=' };
  });
  const deciding = parts.flatMap(({ ways }) => ways.flatMap(({ kind, name }) => (kind === 'variable' ? name : [])));
  return { ...rule, parts, variables: new Set([...deciding, ...(rule.access ?? [])]) };
}

const RULES = new Map(Object.entries(IDENTITY_RULES).map(([type, rule]) => [type, parseRule(rule)]));

/** Whether a variable decides where a state of this type of backend is, or by which account it is reached. */
export function isBackendVariable(type: string, name: string): boolean {
  return RULES.get(type)?.variables.has(name) ?? false;
}

/** Finding the engine may search the PATH, so it is asked only about a variable that the engines differ on. */
export function engineReads(name: string, isOpenTofu: () => boolean): boolean {
  return !ONE_ENGINE.has(name) || ONE_ENGINE.get(name) === isOpenTofu();
}

/** The variables of a leaf's `.env` files that are part of its backend, sorted by name. */
export function backendVariables(
  type: string,
  dotenv: readonly { readonly name: string; readonly text: string }[],
  isOpenTofu: () => boolean,
): Record<string, string> {
  const read = dotenv.filter(({ name }) => isBackendVariable(type, name) && engineReads(name, isOpenTofu));
  return Object.fromEntries(read.sort((a, b) => (a.name < b.name ? -1 : 1)).map(({ name, text }) => [name, text]));
}

export interface IdentitySources {
  readonly type: string;
  readonly settings: ReadonlyMap<string, Value>;
  /** None for the default workspace. */
  readonly workspace: string | undefined;
  readonly variable: (name: string) => string | undefined;
  readonly isOpenTofu: () => boolean;
}

/** Why a location cannot be known, as a clause. */
export interface Unknown {
  readonly unknown: string;
}

function textOf(value: Value): string | undefined {
  if (value.kind !== 'list') return asText(value);
  return isComputed(value) ? partsOf(value).map(asText).join(delimiter) : undefined;
}

function readPart(rule: Rule, part: Part, { settings, variable, isOpenTofu }: IdentitySources): string | Unknown {
  for (const way of part.ways) {
    if (way.kind === 'variable') {
      const text = variable(way.name);
      if (text) return text;
      continue;
    }
    const outer = settings.get(way.name);
    const value = outer?.kind === 'expression' ? outer : valueAt(outer, ...way.within);
    if (!value || value.kind === 'null') continue;
    const text = textOf(value);
    if (text === undefined)
      return part.isLenient ? part.fallback! : { unknown: `only the engine can compute the ${way.name}` };
    if (text !== '') return text;
    if (rule.emptyCounts !== 'both' && !(rule.emptyCounts === 'tofu' && isOpenTofu())) continue;
    if (part.fallback !== undefined) return text;
    break;
  }
  return part.fallback ?? { unknown: `the ${part.name === 'workspaces.name' ? 'workspace' : part.name} is not set` };
}

/** The parts of a location, and those of the object that it comes to where the backend has such a thing. */
export function identify(sources: IdentitySources): { parts: Parts; object: Parts | undefined } | Unknown {
  const { type, workspace } = sources;
  const rule = RULES.get(type);
  if (!rule) return { unknown: `colonize does not know the ${type} backend` };
  const read: Record<string, string> = {};
  for (const part of rule.parts) {
    const text = readPart(rule, part, sources);
    if (typeof text !== 'string') return text;
    read[part.name] = text;
  }
  const parts = rule.reduce?.(read, workspace) ?? read;
  return typeof parts === 'string' ? { unknown: parts } : { parts, object: rule.object?.(parts, workspace) };
}
