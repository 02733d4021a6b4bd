import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { recordPath, writePrivately } from './records.js';

/** All that one command printed for one leaf. It replaces the log of that command's last run. */
export class Log {
  /** From the leaf. */
  readonly path: string;
  private pending = '';
  private started = false;

  constructor(
    private readonly folder: string,
    environment: string,
    command: string,
  ) {
    this.path = recordPath(environment, `${command}.log`);
  }

  add(line: string): void {
    if (this.pending === '') setImmediate(() => this.flush());
    this.pending += `${stripVTControlCharacters(line)}\n`;
  }

  flush(): void {
    if (this.pending === '') return;
    try {
      if (this.started) appendFileSync(join(this.folder, this.path), this.pending);
      else writePrivately(this.folder, this.path, this.pending);
      this.started = true;
    } catch {
      // A full disk must not stop colonize from seeing a running apply to its end.
    }
    this.pending = '';
  }
}
