import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { columnOf, lineOf, lineTextOf, type Position } from '../diagnostics/source.js';
import { printable, type Style } from './style.js';

const EXCERPT_WIDTH = 140;

export interface DiagnosticData {
  readonly severity: Diagnostic['severity'];
  readonly code: string | undefined;
  readonly message: string;
  readonly fix: string;
  readonly file: string | undefined;
  readonly line: number | undefined;
  readonly column: number | undefined;
}

export function diagnosticData({ severity, code, message, fix, at, path }: Diagnostic): DiagnosticData {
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

function excerpt(at: Position, style: Style): string {
  const column = columnOf(at) - 1;
  const start = Math.max(0, column - EXCERPT_WIDTH + 40);
  const text = printable(lineTextOf(at).slice(start, start + EXCERPT_WIDTH)).replaceAll('\t', ' ');
  const number = String(lineOf(at));
  return `${style.dim(`  ${number} |`)} ${text}\n${style.dim(`  ${' '.repeat(number.length)} |`)} ${' '.repeat(column - start)}${style.red('^')}\n`;
}

export function renderDiagnostic({ severity, message, fix, at }: Diagnostic, style: Style): string {
  const place = at ? `${style.bold(printable(`${at.source.path}:${lineOf(at)}:${columnOf(at)}`))}: ` : '';
  const label = severity === 'error' ? style.red('error') : style.yellow('warning');
  return `${place}${style.bold(label)}: ${printable(message)}\n${at ? excerpt(at, style) : ''}  ${style.cyan('fix')}: ${printable(fix)}\n`;
}
