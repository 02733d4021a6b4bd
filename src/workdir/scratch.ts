// Files and folders in a leaf that last only as long as one program runs.
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { readIfPresent, removeIfPresent } from './disk.js';
import { RECORDS_FOLDER, writePrivately } from './records.js';

const EXPORT_FILE = `${RECORDS_FOLDER}/export`;
const BACKEND_FOLDER = `${RECORDS_FOLDER}/transfer`;
/** In that folder: a place to look for providers that has none. */
export const NO_PLUGINS = 'none';

/** Gives `work` an empty, private file, and returns what was written to it. */
export async function collectExports(folder: string, work: (file: string) => Promise<unknown>): Promise<string> {
  const file = join(folder, EXPORT_FILE);
  writePrivately(folder, EXPORT_FILE, '');
  try {
    await work(file);
    return readIfPresent(file) ?? '';
  } finally {
    removeIfPresent(file);
  }
}

/** Gives `work` a folder that holds this Terraform and nothing else. */
export async function withScratchModule<T>(folder: string, hcl: string, work: (cwd: string) => Promise<T>): Promise<T> {
  const cwd = join(folder, BACKEND_FOLDER);
  rmSync(cwd, { recursive: true, force: true });
  try {
    writePrivately(folder, `${BACKEND_FOLDER}/backend.tf`, hcl);
    mkdirSync(join(cwd, NO_PLUGINS));
    return await work(cwd);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
