import { MASK } from '../compose/secrets/redactor.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { columnOf, lineOf, lineTextOf, type Position } from '../diagnostics/source.js';
import { printable } from '../diagnostics/text.js';
import type { Style } from './style.js';

const EXCERPT_WIDTH = 140;
const NAME_PART = /^\s*(export )?"?[\w.-]{1,60}"?\s*[=:] ?(?=.*[^=])/;

export interface DiagnosticData {
  readonly severity: Diagnostic['severity'];
  readonly code: string | undefined;
  readonly message: string;
  readonly fix: string;
  readonly file: string | undefined;
  readonly line: number | undefined;
  readonly column: number | undefined;
}

/** A concealed problem's message without the words that it quotes from the secret. */
function messageOf({ message, at, concealed }: Diagnostic): string {
  const secret = concealed && at ? lineTextOf(at).replace(NAME_PART, '') : '';
  return message.replace(/"([^"]{2,})"/g, (quoted, word: string) => (secret.includes(word) ? MASK : quoted));
}

export function diagnosticData(diagnostic: Diagnostic): DiagnosticData {
  const { severity, code, fix, at, path } = diagnostic;
  const message = messageOf(diagnostic);
  return {
    severity,
    code,
    message,
    fix,
    file: at?.source.path ?? path,
    line: at && lineOf(at),
    column: at && columnOf(at),
  };
}

function excerpt(at: Position, concealed: boolean, style: Style): string {
  if (concealed) return `${style.dim(`  ${lineOf(at)} |`)} ${NAME_PART.exec(lineTextOf(at))?.[0] ?? ''}${MASK}\n`;
  const column = columnOf(at) - 1;
  const start = Math.max(0, column - EXCERPT_WIDTH + 40);
  const text = printable(lineTextOf(at).slice(start, start + EXCERPT_WIDTH)).replaceAll('\t', ' ');
  const number = String(lineOf(at));
  return `${style.dim(`  ${number} |`)} ${text}\n${style.dim(`  ${' '.repeat(number.length)} |`)} ${' '.repeat(column - start)}${style.red('^')}\n`;
}

export function renderDiagnostic(diagnostic: Diagnostic, style: Style): string {
  const { severity, fix, at, concealed = false } = diagnostic;
  const place = at ? `${style.bold(printable(`${at.source.path}:${lineOf(at)}:${columnOf(at)}`))}: ` : '';
  const label = severity === 'error' ? style.red('error') : style.yellow('warning');
  return `${place}${style.bold(label)}: ${printable(messageOf(diagnostic))}\n${at ? excerpt(at, concealed, style) : ''}  ${style.cyan('fix')}: ${printable(fix)}\n`;
}
