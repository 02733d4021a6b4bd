import { closeSync, fstatSync, openSync, readFileSync, renameSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, sep } from 'node:path';
import { errorCode } from '../diagnostics/system.js';

export const TEMPORARY_PREFIX = '.colonize-tmp-';

/** Writes beside the file and renames, so that a reader sees the old content or the new, never a part. */
export function writeAtomically(path: string, content: string | Buffer, mode: number): void {
  const temporary = `${dirname(path)}${sep}${TEMPORARY_PREFIX}${process.pid}-${basename(path).slice(0, 100)}~`;
  try {
    writeFileSync(temporary, content, { mode, flag: 'wx' });
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    if (errorCode(error) !== 'EEXIST') throw error;
    // A killed process with the same id left it, as happens in containers.
    writeAtomically(path, content, mode);
  }
}

function unlessMissing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

export function readIfPresent(path: string): string | undefined {
  return unlessMissing(() => readFileSync(path, 'utf8'));
}

export function removeIfPresent(path: string): void {
  unlessMissing(() => unlinkSync(path));
}

export function readWithMode(path: string): { text: string; mode: number } | undefined {
  const descriptor = unlessMissing(() => openSync(path, 'r'));
  if (descriptor === undefined) return undefined;
  try {
    return { mode: fstatSync(descriptor).mode & 0o777, text: readFileSync(descriptor, 'utf8') };
  } finally {
    closeSync(descriptor);
  }
}
