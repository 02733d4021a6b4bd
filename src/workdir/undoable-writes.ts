import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { removeIfPresent, writeAtomically } from './disk.js';

function writeInFolder(file: string, content: Buffer, mode: number): void {
  mkdirSync(dirname(file), { recursive: true });
  writeAtomically(file, content, mode);
}

/** Writes files in a way that can be taken back. */
export class UndoableWrites {
  private readonly undos: (() => void)[] = [];

  /** For a file that something else is about to write. */
  remember(file: string): void {
    const before = existsSync(file) ? ([readFileSync(file), statSync(file).mode & 0o777] as const) : undefined;
    this.undos.push(() => (before ? writeInFolder(file, ...before) : removeIfPresent(file)));
  }

  put(file: string, content: Buffer, mode: number): void {
    this.remember(file);
    writeInFolder(file, content, mode);
  }

  readonly undo = (): void => {
    for (const step of this.undos.splice(0).reverse()) step();
  };
}
