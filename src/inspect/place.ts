import { lineOf, original, type Position } from '../diagnostics/source.js';

export interface Place {
  /** From the root. An automatic value, and one from the command line, have none. */
  readonly file: string | null;
  readonly line: number | null;
}

export function placeAt(given: Position | undefined): Place {
  const at = given && original(given);
  return { file: at?.source.path ?? null, line: at ? lineOf(at) : null };
}
