import type { Hash } from 'node:crypto';
import { closeSync, openSync, readSync, statSync } from 'node:fs';

/** A prep loads this file and seldom hashes, and the module is slow to load. */
const newHash = (): Hash => process.getBuiltinModule('node:crypto').createHash('sha256');

const BUFFER = Buffer.allocUnsafe(64 * 1024);

export function digest(content: string | Buffer): string {
  return newHash().update(content).digest('hex');
}

/** Nothing when it is not a regular file. */
export function digestFile(path: string): string | undefined {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  const [hash, buffer, descriptor] = [newHash(), BUFFER, openSync(path, 'r')];
  try {
    for (let count = readSync(descriptor, buffer); count > 0; count = readSync(descriptor, buffer))
      hash.update(buffer.subarray(0, count));
  } finally {
    closeSync(descriptor);
  }
  return hash.digest('hex');
}
