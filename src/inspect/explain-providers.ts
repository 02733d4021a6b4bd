// The part of `explain` that says which providers, pins and engine a leaf gets.
import type { ComposedLeaf } from '../compose/composed-leaf.js';
import { defaultRegistry, providersNeededBy, relevantPins } from '../compose/providers/needs.js';
import { requiredProvidersOf, type RequiredProvider } from '../compose/providers/required.js';
import { withoutPasswords } from '../compose/secrets/find.js';
import { runsOpenTofu } from '../compose/terraform/engine-files.js';
import type { Project } from '../project/project.js';
import { placeAt, type Place } from './place.js';

export interface Requirement extends Place {
  readonly source: string | null;
  readonly version: string | null;
  readonly aliases: readonly string[];
}

export interface ExplainedPin extends Place {
  readonly address: string;
  readonly version: string;
}

export interface ExplainedProvider extends Requirement {
  /** Nearest first. */
  readonly overrides: readonly Requirement[];
  readonly pin: ExplainedPin | null;
}

export interface ExplainedEngine extends Place {
  readonly binary: string | null;
  readonly version: string | null;
  readonly install: boolean;
  readonly mirror: string | null;
}

export interface ExplainedProviders {
  /** The entries of `required_providers`, by name. */
  readonly providers: Readonly<Record<string, ExplainedProvider>>;
  /** Also those of providers that only a module or a resource asks for. */
  readonly pins: readonly ExplainedPin[];
  readonly engine: ExplainedEngine | null;
}

function requirementOf({ source, version, aliases, attribute }: RequiredProvider): Requirement {
  return { source: source ?? null, version: version ?? null, aliases, ...placeAt(attribute.at) };
}

function engineOf({ settings }: ComposedLeaf): ExplainedEngine | null {
  const { binary = null, version = null, install = false, mirror = null, at } = settings.engine;
  if (binary === null && version === null && mirror === null && !install) return null;
  return { binary, version, install, mirror: mirror && withoutPasswords(mirror), ...placeAt(at) };
}

export function explainProviders(project: Project, leaf: ComposedLeaf): ExplainedProviders {
  const pins = relevantPins(project, leaf).map(({ address, version, at }) => ({ address, version, ...placeAt(at) }));
  const pinOf = (required: RequiredProvider): ExplainedPin | undefined => {
    if (pins.length === 0) return undefined;
    const registry = defaultRegistry(runsOpenTofu(project, leaf.settings.engine));
    const [need] = providersNeededBy([], registry, new Map([[required.name, required]]));
    return pins.find(({ address }) => address === need?.address);
  };
  const providers = [...requiredProvidersOf(project, leaf).values()]
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map((required): [string, ExplainedProvider] => [
      required.name,
      { ...requirementOf(required), overrides: required.overrides.map(requirementOf), pin: pinOf(required) ?? null },
    ]);
  return { providers: Object.fromEntries(providers), pins, engine: engineOf(leaf) };
}
