import { mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fail } from '../diagnostics/diagnostic.js';
import { readIfPresent, writeAtomically } from './disk.js';
import { DATA_FOLDER } from './state-files.js';

/** All that colonize keeps in a leaf besides generated files. It is private: plans and logs may hold secrets. */
export const RECORDS_FOLDER = `${DATA_FOLDER}/colonize`;
const ENVIRONMENTS_FOLDER = `${RECORDS_FOLDER}/env`;
const VERSION = 1;

/** From the leaf. */
export function recordPath(environment: string, name: string): string {
  return `${ENVIRONMENTS_FOLDER}/${environment}/${name}`;
}

export function recordedEnvironments(folder: string): string[] {
  try {
    return readdirSync(join(folder, ENVIRONMENTS_FOLDER)).sort();
  } catch {
    return [];
  }
}

export function writePrivately(folder: string, path: string, content: string | Buffer): void {
  mkdirSync(join(folder, DATA_FOLDER), { recursive: true });
  mkdirSync(dirname(join(folder, path)), { recursive: true, mode: 0o700 });
  writeAtomically(join(folder, path), content, 0o600);
}

export function writeRecord(folder: string, path: string, record: object): void {
  writePrivately(folder, path, `${JSON.stringify({ version: VERSION, ...record }, null, 2)}\n`);
}

export function readRecord<T>(folder: string, path: string): T | undefined {
  const text = readIfPresent(join(folder, path));
  if (text === undefined) return undefined;
  let record: { version?: unknown } | undefined;
  try {
    record = JSON.parse(text) as { version?: unknown };
  } catch {
    // Reported below, with a record of an unknown version.
  }
  if (record?.version === VERSION) return record as T;
  const newer = typeof record?.version === 'number';
  return fail({
    message: `${join(folder, path)} ${newer ? 'was written by a newer colonize' : 'is damaged'}.`,
    fix: `${newer ? 'Upgrade colonize, or run' : 'Run'} "colonize clean" in that leaf and plan again.`,
  });
}

/** The backend that a leaf last used in an environment, so that a move is noticed. */
export interface LastBackend {
  /** A `terraform` block. Empty for Terraform's own default. */
  readonly hcl: string;
  readonly workspace: string | undefined;
}

export const lastBackendPath = (environment: string): string => recordPath(environment, 'backend.json');
