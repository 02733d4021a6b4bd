import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, statSync } from 'node:fs';

const BUFFER = Buffer.allocUnsafe(64 * 1024);

export function digest(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex');
}

/** Nothing when it is not a regular file. */
export function digestFile(path: string): string | undefined {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  const [hash, buffer, descriptor] = [createHash('sha256'), BUFFER, openSync(path, 'r')];
  try {
    for (let count = readSync(descriptor, buffer); count > 0; count = readSync(descriptor, buffer))
      hash.update(buffer.subarray(0, count));
  } finally {
    closeSync(descriptor);
  }
  return hash.digest('hex');
}
