import { closeSync, constants, fstatSync, openSync, readdirSync, readSync, realpathSync, statSync } from 'node:fs';
import { fail } from '../diagnostics/diagnostic.js';
import { errorCode, systemProblem } from '../diagnostics/system.js';
import { childPath, fromDisk, onDisk } from './paths.js';

export const MAX_FILE_BYTES = 16 * 1024 * 1024;

export interface Entry {
  readonly name: string;
  /** What the name leads to. A link that leads nowhere counts as a file, which then fails to read. */
  readonly isFolder: boolean;
  readonly isLink: boolean;
}

export interface Content {
  readonly bytes: Buffer;
  readonly mode: number;
}

/** Where a project's files come from: the disk, or a git commit. Paths are from the root. */
export interface Files {
  /** Nothing when there is no such folder. */
  list(path: string): Entry[] | undefined;
  read(path: string): Content;
  /** The path with every symbolic link followed, which may lie outside the project. */
  realPath(path: string): string;
}

export class DiskFiles implements Files {
  constructor(private readonly root: string) {}

  list(path: string): Entry[] | undefined {
    try {
      return readdirSync(onDisk(this.root, path), { withFileTypes: true }).map((entry) => {
        const isLink = entry.isSymbolicLink();
        const isFolder = isLink ? this.leadsToFolder(childPath(path, entry.name)) : entry.isDirectory();
        return { name: entry.name, isFolder, isLink };
      });
    } catch (error) {
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
      return fail(systemProblem(error, 'list', path));
    }
  }

  private leadsToFolder(path: string): boolean {
    try {
      return statSync(onDisk(this.root, path)).isDirectory();
    } catch {
      return false;
    }
  }

  read(path: string): Content {
    let descriptor: number | undefined;
    try {
      // Without O_NONBLOCK, opening a named pipe would wait for ever.
      descriptor = openSync(onDisk(this.root, path), constants.O_RDONLY | constants.O_NONBLOCK);
      const stats = fstatSync(descriptor);
      if (!stats.isFile())
        fail({ path, message: `${path} is not a regular file.`, fix: 'Replace it with a text file.' });
      if (stats.size > MAX_FILE_BYTES) {
        fail({
          path,
          message: `${path} is larger than the limit of 16 MiB.`,
          fix: 'Split it, or read the data with file() in Terraform.',
        });
      }
      const bytes = Buffer.allocUnsafe(stats.size);
      let filled = 0;
      for (let count = 1; count > 0 && filled < bytes.length; filled += count) {
        count = readSync(descriptor, bytes, filled, bytes.length - filled, null);
      }
      return { bytes: filled === bytes.length ? bytes : bytes.subarray(0, filled), mode: stats.mode & 0o777 };
    } catch (error) {
      return fail(systemProblem(error, 'read', path));
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  realPath(path: string): string {
    try {
      return fromDisk(this.root, realpathSync.native(onDisk(this.root, path)));
    } catch {
      return path;
    }
  }
}
