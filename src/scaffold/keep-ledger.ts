// Adds to the ledger what `init` and `generate` have added to the tree.
import { LEDGER_FILE, readLedger } from '../compose/ledger/file.js';
import { newEntries } from '../compose/ledger/standing.js';
import { Diagnostics } from '../diagnostics/diagnostic.js';
import { Project } from '../project/project.js';
import { putEntries, updateLedger } from '../workdir/ledger.js';
import type { Edited } from './edits.js';

/** Creates the ledger, or adds to the one that is there. A leaf with a mistake is left for `check` to report. */
export async function startLedger<T extends Edited>(root: string, edited: T): Promise<T> {
  const project = new Project(root);
  const ledger = readLedger(project);
  const added = await newEntries(project, ledger ?? new Map(), {}, new Diagnostics());
  if (!updateLedger(project, (entries) => putEntries(entries, added), true)) return edited;
  const list = ledger ? 'changed' : 'created';
  return { ...edited, [list]: [...edited[list], LEDGER_FILE] };
}

/** A project with no ledger gets none. A damaged ledger is refused before `generate` writes anything. */
export async function keepingLedger<T extends Edited>(project: Project, generate: () => T | Promise<T>): Promise<T> {
  const ledger = readLedger(project);
  const edited = await generate();
  return ledger ? startLedger(project.root, edited) : edited;
}
