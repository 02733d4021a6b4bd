// Indents and aligns HCL as `terraform fmt` does. No line is added or removed.
import { tokensOf, type Token } from './tokens.js';

interface Line {
  /** All of the line, or the part before an `=` that lines up with its neighbours. */
  head: string;
  /** From that `=` on. */
  assigned: string | undefined;
  readonly comment: string | undefined;
}

let segmenter: Intl.Segmenter | undefined;

function widthOf(text: string): number {
  if (/^[\t\n -~]*$/.test(text)) return text.length;
  segmenter ??= new Intl.Segmenter('en');
  return [...segmenter.segment(text)].length;
}

/** How many more brackets open than close, before any heredoc starts. */
function opensIn(tokens: readonly Token[]): number {
  let opens = 0;
  for (const { kind } of tokens) {
    if (kind === 'heredoc') break;
    opens += Number(kind === 'open') - Number(kind === 'close');
  }
  return opens;
}

/** Even `in` and `if` stand close to a parenthesis, as a function's name does. */
function joined(tokens: readonly Token[]): string {
  const isClose = ({ kind, text }: Token, index: number): boolean =>
    index === 0 || (kind === 'open' && text === '(' && tokens[index - 1]!.kind === 'word');
  return tokens.map((token, index) => (isClose(token, index) ? '' : token.space) + token.text).join('');
}

/** A line indents what follows by one step, however many brackets it opens. `steps` holds that number for each. */
function depthOf(opens: number, steps: number[]): number {
  if (opens > 0) return steps.push(opens) - 1;
  for (let closes = -opens; closes > 0 && steps.length > 0;) {
    const left = steps.pop()! - closes;
    if (left > 0) steps.push(left);
    closes = -left;
  }
  return steps.length;
}

function lineOf(tokens: readonly Token[], steps: number[]): Line {
  const comment = tokens.length > 1 && tokens.at(-1)!.kind === 'comment' ? tokens.at(-1)!.text : undefined;
  const code = comment === undefined ? tokens : tokens.slice(0, -1);
  const equals = code.findIndex(({ kind }, index) => index > 0 && kind === 'equals');
  // A value that goes on to further lines does not line up.
  const linesUp = equals !== -1 && opensIn(code.slice(equals)) === 0;
  const head = linesUp ? code.slice(0, equals) : code;
  const assigned = linesUp ? code.slice(equals) : [];
  const opens = opensIn(head) + opensIn(assigned.filter(({ kind }) => kind !== 'heredoc'));
  const indent = code.length > 0 ? '  '.repeat(depthOf(opens, steps)) : '';
  return { head: indent + joined(head), assigned: linesUp ? joined(assigned) : undefined, comment };
}

/** Adds one part to each line that has it, in one column for lines that follow each other. */
function addColumn(lines: readonly Line[], part: 'assigned' | 'comment'): void {
  const runs: Line[][] = [[]];
  for (const line of lines) {
    if (line[part] === undefined) runs.push([]);
    else runs.at(-1)!.push(line);
  }
  for (const run of runs) {
    const widest = run.reduce((most, { head }) => Math.max(most, widthOf(head)), 0);
    for (const line of run) line.head += ' '.repeat(widest - widthOf(line.head) + 1) + line[part];
  }
}

/** The spacing inside an expression stays as it is. The text must be well-formed HCL. */
export function layOut(text: string): string {
  const rows: Token[][] = [[]];
  for (const token of tokensOf(text)) {
    if (token.kind === 'newline') rows.push([]);
    else rows.at(-1)!.push(token);
  }
  const steps: number[] = [];
  const lines = rows.map((tokens) => lineOf(tokens, steps));
  addColumn(lines, 'assigned');
  addColumn(lines, 'comment');
  return lines.map(({ head }) => head).join('\n');
}
