// Replacing parts of a file's text, so that all the rest stays on its line.
import { visit } from 'jsonc-parser';
import type { Span } from './syntax.js';

export interface Edit extends Span {
  /** It holds no line break. */
  readonly text: string;
}

/** The line breaks in a replaced part come back as blank lines below it. Edits must not overlap. */
export function withEdits(text: string, edits: readonly Edit[]): string {
  let edited = text;
  for (const { start, end, text: replacement } of edits.toSorted((a, b) => b.start - a.start)) {
    const breaks = edited.slice(start, end).replace(/[^\n]/g, '');
    edited = edited.slice(0, start) + replacement + edited.slice(end).replace(/(?=\n)|$/, breaks);
  }
  return edited;
}

/** Each key in some JSON that this path of keys leads to. Lists on the way are passed through. */
export function jsonKeysAt(text: string, wanted: readonly string[]): Span[] {
  const spans: Span[] = [];
  visit(text, {
    onObjectProperty: (name, start, length, _line, _column, pathOf) => {
      if (name !== wanted.at(-1)) return;
      const path = [...pathOf().filter((step) => typeof step === 'string'), name];
      if (JSON.stringify(path) === JSON.stringify(wanted)) spans.push({ start, end: start + length });
    },
  });
  return spans;
}

const KEY_AND_STRING = /("(?:[^"\\]|\\.)*"\s*:\s*)"(?:[^"\\]|\\.)*"/y;

/** The string that is the value of the JSON key at this offset. */
export function jsonStringAfter(text: string, keyOffset: number): Span | undefined {
  KEY_AND_STRING.lastIndex = keyOffset;
  const match = KEY_AND_STRING.exec(text);
  return match ? { start: keyOffset + match[1]!.length, end: keyOffset + match[0].length } : undefined;
}
