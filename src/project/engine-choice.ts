// Which engine a leaf asks for. Nothing here starts one.
import * as v from 'valibot';
import { Diagnostics } from '../diagnostics/diagnostic.js';
import type { Position } from '../diagnostics/source.js';
import { isOpenTofu, locateEngine } from './locate-engine.js';
import { described, someText } from './shape.js';

export const engineSchema = v.object({
  binary: v.optional(described('A program on the PATH, or a path to one.', someText)),
  version: v.optional(described('A constraint as in required_version, such as "~> 1.9".', someText)),
  install: v.optional(described('Download the engine if it is missing. The version must then be exact.', v.boolean())),
  mirror: v.optional(described('Where to download it from, in place of its official address.', someText)),
});

export interface EngineChoice {
  /** A name, or a path from the root. */
  readonly binary?: string | undefined;
  readonly version?: string | undefined;
  readonly install?: boolean | undefined;
  readonly mirror?: string | undefined;
  /** The line that sets the version, or else the nearest that sets any of these. */
  readonly at?: Position | undefined;
}

/** Lays a nearer choice over a farther one. One engine's version and mirror say nothing of the other's. */
export function overEngine(farther: EngineChoice, nearer: EngineChoice): EngineChoice {
  const switches = nearer.binary !== undefined && isOpenTofu(nearer.binary) !== isOpenTofu(farther.binary ?? '');
  const kept = switches ? { install: farther.install } : farther;
  const keepsVersion = nearer.version === undefined && 'version' in kept && kept.version !== undefined;
  return { ...kept, ...nearer, at: keepsVersion ? farther.at : nearer.at };
}

/** Whether the engine that would run is OpenTofu. With none to be found, it is taken to be Terraform. */
export function choosesOpenTofu({ binary, install }: EngineChoice, root: string): boolean {
  const named = process.env.COLONIZE_ENGINE || binary;
  if (named !== undefined || install) return isOpenTofu(named ?? '');
  return isOpenTofu(new Diagnostics().attempt(() => locateEngine(undefined, root, process.env))?.name ?? '');
}
