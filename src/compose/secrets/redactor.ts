import { formsOf, linesOf } from './forms.js';

export const MASK = '(sensitive)';

/** Masking shorter text wherever it stands would shred all output. */
const SHORTEST_SECRET = 4;
/** The start of a wrapped secret cannot be told from an ordinary word if it is shorter. */
const SHORTEST_HEAD = 8;

/** CI systems set flags such as FF_SECRET_RESOLVING=true, and no plan is readable with every `true` masked. */
const SWITCH = /^(true|false|null|none|enabled|disabled|yes|no|on|off|\d{1,3})$/i;

/** Text that other words may hold by chance. */
const WORDLIKE = /^(.{1,7}|[A-Z]?[a-z]{1,11})$/;
const LETTER = /[\p{L}\p{N}_]/u;
/* eslint-disable no-control-regex -- the engine colours its lines */
/** A colour or an escape ends in a letter that belongs to no word. */
const NO_WORD = /(\x1b\[[\d;]*m|\\[nrt]|\\u[\da-f]{4}|%[\da-f]{2})$/i;
/** The indent, frame and change mark that the engine puts before a line's text. */
const MARGIN = /^(?:\x1b\[[\d;]*m|[\s│]|[-+~](?=[\s\x1b]))*/;
const PADDING = /^(?:\x1b\[[\d;]*m|\s)*$/;
const LAST_COLOURS = /(?:\x1b\[[\d;]*m){1,4}$/;
/* eslint-enable no-control-regex */

type Span = readonly [start: number, end: number];

function isInsideWord(text: string, [start, end]: Span): boolean {
  const joins = (index: number): boolean => LETTER.test(text[index - 1] ?? '') && LETTER.test(text[index] ?? '');
  return joins(end) || (joins(start) && !NO_WORD.test(text.slice(Math.max(0, start - 24), start)));
}

function spansOf(text: string, form: string): Span[] {
  const spans: Span[] = [];
  for (let at = text.indexOf(form); at !== -1; at = text.indexOf(form, at + 1)) spans.push([at, at + form.length]);
  return spans;
}

/** Secrets that overlap become one mask, so that no end of either is left. */
function covered(text: string, spans: Span[]): string {
  let shown = '';
  let done = 0;
  for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
    if (start >= done) shown += text.slice(done, start) + MASK;
    done = Math.max(done, end);
  }
  return shown + text.slice(done);
}

/** Masks known secrets in text that others wrote, such as the engine's output. */
export class Redactor {
  private readonly added = new Set<string>();
  private readonly forms = new Set<string>();
  /** Masked only as a whole quoted value. */
  private readonly shortSecrets = new Set<string>();
  /** The short lines of longer secrets, masked only as a whole line. */
  private readonly shortLines = new Set<string>();
  /** The engine wraps its errors at spaces. */
  private readonly wrappable = new Set<string>();

  add(secrets: Iterable<string>): this {
    for (const secret of secrets) {
      if (secret === '' || SWITCH.test(secret) || this.added.has(secret)) continue;
      this.added.add(secret);
      if (secret.length < SHORTEST_SECRET) {
        this.shortSecrets.add(secret);
        continue;
      }
      for (const form of formsOf(secret))
        if (form.length >= SHORTEST_SECRET && !SWITCH.test(form)) this.forms.add(form);
      for (const line of linesOf(secret)) {
        if (line.length < SHORTEST_SECRET && LETTER.test(line) && !SWITCH.test(line)) this.shortLines.add(line);
        if (line.includes(' ')) this.wrappable.add(line);
      }
    }
    return this;
  }

  private spansIn(text: string): Span[] {
    let spans: Span[] = [];
    for (const form of this.forms) {
      if (!text.includes(form)) continue;
      const found = spansOf(text, form);
      spans = spans.concat(WORDLIKE.test(form) ? found.filter((span) => !isInsideWord(text, span)) : found);
    }
    for (const secret of this.shortSecrets)
      for (const [start, end] of spansOf(text, `"${secret}"`))
        if (/[=:>] ?$/.test(text.slice(Math.max(0, start - 2), start))) spans.push([start + 1, end - 1]);
    return spans;
  }

  mask(text: string): string {
    return covered(text, this.spansIn(text));
  }

  /** Masks the lines of one stream in turn, and so also a secret that is spread over several. */
  lineMasker(): (line: string) => string {
    let awaited: string[] = [];
    return (line) => {
      const spans = this.spansIn(line);
      const start = MARGIN.exec(line)![0].length;
      for (const short of this.shortLines)
        if (line.startsWith(short, start) && PADDING.test(line.slice(start + short.length)))
          spans.push([start, start + short.length]);

      const body = line.slice(start).trimEnd().replace(LAST_COLOURS, '');
      const end = start + body.length;
      const rests: string[] = [];
      for (const rest of awaited) {
        if (body.startsWith(rest)) spans.push([start, start + rest.length]);
        if (!rest.startsWith(`${body} `)) continue;
        spans.push([start, end]);
        rests.push(rest.slice(body.length).trimStart());
      }
      for (const secret of this.wrappable)
        for (let cut = secret.indexOf(' '); cut !== -1 && cut <= body.length; cut = secret.indexOf(' ', cut + 1)) {
          if (!body.endsWith(secret.slice(0, cut))) continue;
          if (cut >= SHORTEST_HEAD) spans.push([end - cut, end]);
          rests.push(secret.slice(cut).trimStart());
        }
      awaited = rests;
      return covered(line, spans);
    };
  }
}
