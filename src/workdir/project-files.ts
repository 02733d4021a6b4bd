// Files that colonize writes for the user to commit.
import { appendFileSync, mkdirSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { fail } from '../diagnostics/diagnostic.js';
import { systemProblem } from '../diagnostics/system.js';
import { onDisk } from '../project/paths.js';
import { readIfPresent, writeAtomically } from './disk.js';

export function writeProjectFile(root: string, path: string, text: string): void {
  const file = onDisk(root, path);
  try {
    mkdirSync(dirname(file), { recursive: true });
    const stats = statSync(file, { throwIfNoEntry: false });
    writeAtomically(stats ? realpathSync(file) : file, text, stats ? stats.mode & 0o777 : 0o644);
  } catch (error) {
    fail(systemProblem(error, 'write', path));
  }
}

export function appendProjectLine(root: string, path: string, line: string): void {
  const text = readIfPresent(onDisk(root, path)) ?? '';
  const end = text.includes('\r\n') ? '\r\n' : '\n';
  appendFileSync(onDisk(root, path), `${text === '' || text.endsWith('\n') ? '' : end}${line}${end}`);
}
