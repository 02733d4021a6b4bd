import { compileFunction } from 'node:vm';
import { Eta } from 'eta';
import { positionAt, type Position, type Source } from '../../diagnostics/source.js';
import { escapeString, printValue, unicodeEscape } from '../../hcl/print.js';
import { fromPlain } from '../../hcl/value.js';
import { baseName } from '../../project/paths.js';
import { failAt, TemplateError, type Context } from './context.js';
import { CONSOLE, framesOf } from './stack.js';

// Noncharacters, which no text holds. One brackets a template offset; the other marks the edge of a value.
const [LINE, EDGE] = ['\ufdd0', '\ufdd1'];
const MARKS = /\ufdd0\d+\ufdd0|\ufdd1/g;
const DEEPEST_PARTIAL = 50;

/** HCL that `<%= %>` must not escape again. */
class Hcl {
  constructor(private readonly text: string) {}

  toString(): string {
    return this.text;
  }
}

interface Compiled {
  readonly run: (this: object, scope: object) => string;
  /** The place in the template of a line of the JavaScript. */
  readonly placeOf: (line: number) => Position;
}

type Piece = string | { t: string; val: string };

/** Marks each piece with its offset, so that lines of the code and of the output lead back to the template. */
function marked(pieces: Piece[], text: string): Piece[] {
  let cursor = 0;
  let dropsNewline = false;
  return pieces.map((piece) => {
    if (typeof piece !== 'string') {
      const opener = text.indexOf('<%', cursor);
      const start = text.indexOf(piece.val, opener + 2);
      cursor = text.indexOf('%>', start + piece.val.length) + 2;
      // A line that holds only code leaves no blank line behind.
      const startsLine = text.slice(text.lastIndexOf('\n', opener) + 1, opener).trim() === '';
      dropsNewline = piece.t === 'e' && startsLine && /^[^-_]%>\n/.test(text.slice(cursor - 3, cursor + 1));
      return { ...piece, val: `/*@${start}*/${piece.val}${piece.t === 'e' ? '' : '\n'}` };
    }
    let plain = piece.replace(/\\(.)/g, (_, char: string) => (char === 'n' ? '\n' : char));
    let offset = text.indexOf(plain, cursor);
    cursor = offset + plain.length;
    if (dropsNewline && plain.startsWith('\n')) [plain, offset] = [plain.slice(1), offset + 1];
    dropsNewline = false;
    if (/^<%[^=~](?:(?!%>)[^])*%>\n/.test(text.slice(cursor, text.indexOf('%>', cursor) + 3)))
      plain = plain.replace(/(^|\n)[ \t]+$/, (indent, start: string) =>
        start || text[offset - 1] === '\n' ? start : indent,
      );
    const lines = plain.split(/(?<=\n)/).map((line) => `${LINE}${(offset += line.length) - line.length}${LINE}${line}`);
    return lines.join('').replace(/[\\']/g, '\\$&').replaceAll('\n', '\\n');
  });
}

function compile(source: Source): Compiled {
  const processAST = (pieces: Piece[]): Piece[] => marked(pieces, source.text);
  const eta = new Eta({ autoTrim: false, autoFilter: true, useWith: true, plugins: [{ processAST }] as never });
  let code = '';
  const placeOf = (line: number): Position => {
    const before = code.split('\n', line).join('\n');
    const mark = [...before.matchAll(/\/\*@(\d+)\*\//g)].at(-1);
    let offset = Number(mark?.[1] ?? 0);
    for (let lines = mark ? before.slice(mark.index).split('\n').length - 1 : 0; lines > 0; lines--) {
      const next = source.text.indexOf('\n', offset) + 1;
      if (next === 0 || next > source.text.indexOf('%>', offset)) break;
      offset = next;
    }
    return { source, offset };
  };
  try {
    code = eta.compileToString(source.text);
    return { placeOf, run: compileFunction(code, ['it', 'options'], { filename: source.path }) as Compiled['run'] };
  } catch (error) {
    const [, cause, line, column] = /^(.*) at line (\d+) col (\d+)/.exec((error as Error).message) ?? [];
    if (cause)
      return failAt(
        positionAt(source, Number(line), Number(column)),
        new TemplateError(`This template has an ${cause}.`, 'Close it.'),
      );
    return failAt(
      placeOf(Number(/:(\d+)\n/.exec((error as Error).stack ?? '')?.[1] ?? 1)),
      new TemplateError(
        `This is not valid JavaScript: ${(error as Error).message}.`,
        'Check this tag, and that every { above it is closed.',
      ),
    );
  }
}

function checked(value: unknown, context: Context): unknown {
  if (value === undefined) {
    const key = context.misses.at(-1);
    throw new TemplateError(
      `This is undefined${key === undefined ? '' : `: a map has no key "${key}"`}.`,
      'Correct the name, or give a fallback with ??.',
    );
  }
  if (value instanceof Hcl) return value;
  if (
    !['string', 'number', 'bigint', 'boolean'].includes(typeof value) ||
    (typeof value === 'number' && !Number.isFinite(value))
  ) {
    throw new TemplateError(
      `This is ${value === null || typeof value === 'number' ? String(value) : Array.isArray(value) ? 'a list' : 'not text'}, which cannot be written as text.`,
      'Write it with hcl(...), or JSON.stringify(...).',
    );
  }
  context.refuseUndefinedIn(String(value));
  return String(value);
}

function escapeForHcl(value: unknown): string {
  return value instanceof Hcl ? String(value) : EDGE + escapeString(String(value).replace(MARKS, '')) + EDGE;
}

function run(context: Context, path: string, data: object, language: 'hcl' | 'text', depth: number): string {
  const compiled = context.project.parsed(path, compile);
  context.mode &= context.project.source(path).mode;
  const render = (name: string, more: object = {}): string => {
    if (depth >= DEEPEST_PARTIAL)
      throw new TemplateError('Partials include each other without end.', 'Break the loop.');
    const partial = context.beside(path, baseName(name).endsWith('.eta') ? name : `${name}.eta`);
    return withoutEdges(run(context, partial, { ...data, ...more }, language, depth + 1)).replace(MARKS, '');
  };
  const hcl = (value: unknown): Hcl => {
    const text = printValue(
      fromPlain(value, (what) => checked(what, context) as never),
      null,
    );
    context.refuseUndefinedIn(text);
    return new Hcl(text);
  };
  const scope = {
    ...data,
    hcl,
    console: CONSOLE,
    include: (name: string, more?: object) => render(name, more),
    file: (name: string) => context.exactText(context.beside(path, name)),
    sha256: (name: string) => context.sha256(context.beside(path, name)),
  };
  const config = {
    filterFunction: (value: unknown) => checked(value, context),
    escapeFunction: language === 'hcl' ? escapeForHcl : String,
  };
  try {
    return compiled.run.call({ config, render }, scope);
  } catch (error) {
    return failAt(compiled.placeOf(framesOf(error).find((frame) => frame.path === path)?.line ?? 1), error);
  }
}

/** A `$` or `%` on one side of a value's edge must not join what is on the other side into `${`, `$${` or `%{`. */
function withoutEdges(text: string): string {
  return text
    .replace(/[$%](?=[$%]*(?:\ufdd0\d+\ufdd0)?\ufdd1(?:\ufdd0\d+\ufdd0|\ufdd1)*[$%]*\{)/g, unicodeEscape)
    .replaceAll(EDGE, '');
}

export function renderText(context: Context, path: string, language: 'hcl' | 'text'): Source {
  const template = context.project.source(path);
  const output = withoutEdges(run(context, path, context.scope(), language, 0));
  let offset = 0;
  const origins = output.split('\n').map((line) => {
    const marks = [...line.matchAll(/\ufdd0(\d+)\ufdd0/g)].map((match) => Number(match[1]));
    const origin = { source: template, offset: marks[0] ?? offset };
    offset = marks.at(-1) ?? offset;
    return origin;
  });
  const text = output.replace(MARKS, '');
  return {
    path,
    text: language === 'text' || text === '' || text.endsWith('\n') ? text : `${text}\n`,
    mode: context.mode,
    origins,
  };
}
