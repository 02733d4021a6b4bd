import type { Edited } from '../scaffold/edits.js';

export function renderEdits({ created, changed, kept = [] }: Edited & { kept?: readonly string[] }): string {
  return (
    Object.entries({ created, changed, kept })
      .flatMap(([verb, paths]) => paths.map((path) => `${verb.padEnd(7)} ${path}\n`))
      .join('') || 'Nothing needed to change.\n'
  );
}
