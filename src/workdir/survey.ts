import { statSync } from 'node:fs';
import { sep } from 'node:path';
import type { GeneratedFile } from '../compose/generated/files.js';
import { factIn, isGenerated } from '../compose/generated-mark.js';
import type { Config } from '../project/config.js';
import { DiskFiles, type Entry } from '../project/files.js';
import { AUTO_VALUES_FILE, configuredNames, isLegacyName, RENDERED_LIST_FILE } from '../project/generated-names.js';
import { onDisk } from '../project/paths.js';
import { readIfPresent } from './disk.js';
import { hasHash, renderedIn } from './rendered-list.js';
import { isStateName } from './state-files.js';

/** All that writing in a leaf needs to know of its project. */
export interface RootAndConfig {
  readonly root: string;
  readonly config: Config;
}

export interface Survey {
  readonly entries: readonly Entry[];
  /** The text of each file in the leaf that colonize, or the Go tool, wrote. */
  readonly generated: ReadonlyMap<string, string>;
  /** Listed as rendered, though perhaps changed since. Such a file may be rendered again, but is not removed. */
  readonly rendered: ReadonlyMap<string, string> | undefined;
}

/** What composing has just seen of a leaf, under its lock. */
export interface Seen {
  readonly entries: readonly Entry[];
  /** The names of Terraform files that are known to be the user's. */
  readonly own: readonly string[];
}

export function surveyLeaf({ root, config }: RootAndConfig, leaf: string, seen?: Seen): Survey {
  const folder = onDisk(root, leaf);
  const configured = configuredNames(config);
  const entries = seen?.entries ?? new DiskFiles(root).list(leaf) ?? [];
  const generated = new Map<string, string>();
  for (const entry of entries) {
    const { name } = entry;
    // Beyond today's names, a file may be left from a config that has since changed.
    const candidate =
      (name.startsWith('_') || /\.(tf|tfvars|sh)$/.test(name) || configured.includes(name)) &&
      !seen?.own.includes(name);
    const text = candidate && entry.isFile && !isStateName(name) ? readIfPresent(folder + sep + name) : undefined;
    if (text !== undefined && (isLegacyName(config, name) || isGenerated(name, text))) generated.set(name, text);
  }
  const list = generated.get(RENDERED_LIST_FILE);
  if (list === undefined) return { entries, generated, rendered: undefined };
  const rendered = renderedIn(folder, list);
  for (const entry of entries) {
    const file = folder + sep + entry.name;
    if (entry.isFile && hasHash(file, rendered.get(entry.name))) generated.set(entry.name, readIfPresent(file)!);
  }
  // The list goes last, so that it outlasts what it lists.
  generated.delete(RENDERED_LIST_FILE);
  return { entries, generated: generated.set(RENDERED_LIST_FILE, list), rendered };
}

/** The generated files as they stand, so that they can be put back. */
export function snapshotLeaf(site: RootAndConfig, leaf: string): GeneratedFile[] {
  const mode = (name: string): number => statSync(onDisk(site.root, leaf) + sep + name).mode & 0o777;
  return [...surveyLeaf(site, leaf).generated].map(([name, text]) => ({ name, text, mode: mode(name) }));
}

/** The environment that a leaf was last prepped for. */
export function preppedFor(root: string, leaf: string): string | undefined {
  return factIn('environment', readIfPresent(onDisk(root, leaf) + sep + AUTO_VALUES_FILE));
}
