import { entryKey, type LedgerEntry } from '../compose/ledger/entry.js';
import { LEDGER_FILE, printLedger, readLedger } from '../compose/ledger/file.js';
import type { Project } from '../project/project.js';
import { writeProjectFile } from './project-files.js';

/**
 * Changes the ledger as it is on disk now, so that changes in one run add up. With `create`, a project that has
 * no ledger gets one. Tells whether the file was written.
 */
export function updateLedger(
  project: Project,
  change: (entries: Map<string, LedgerEntry>) => unknown,
  create = false,
): boolean {
  const present = readLedger(project.refreshed());
  if (!present && !create) return false;
  const entries = new Map(present);
  change(entries);
  const text = printLedger(entries.values());
  if (present && text === printLedger(present.values())) return false;
  writeProjectFile(project.root, LEDGER_FILE, text);
  return true;
}

export function putEntries(entries: Map<string, LedgerEntry>, added: readonly LedgerEntry[]): void {
  for (const entry of added) entries.set(entryKey(entry), entry);
}
