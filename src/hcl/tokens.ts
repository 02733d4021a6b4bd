// HCL text cut into as many pieces as laying it out needs. Joined again, the pieces give the same text.

export interface Token {
  /** `text` is what a string or a heredoc holds, which must never change. */
  readonly kind: 'open' | 'close' | 'equals' | 'newline' | 'comment' | 'heredoc' | 'word' | 'text' | 'other';
  /** The spaces before it. */
  readonly space: string;
  readonly text: string;
}

type Context = { readonly kind: 'code' | 'string' } | { readonly kind: 'heredoc'; readonly marker: string };

const CODE_TOKENS: readonly (readonly [Token['kind'], string])[] = [
  ['newline', '\\n'],
  ['comment', '(?:#|//)[^\\n]*'],
  ['heredoc', '<<-?[^\\s"]+\\n'],
  ['open', '[[({]'],
  ['close', '[\\])}]'],
  ['word', '[A-Za-z_][\\w-]*'],
  ['equals', '=(?![=>])'],
  ['other', '/\\*[^]*?\\*/|[=!<>]=|=>|[^]|$'],
];
const CODE = new RegExp(`([ \\t]*)(?:${CODE_TOKENS.map(([, pattern]) => `(${pattern})`).join('|')})`, 'y');
const STRING_TEXT = /[^"\\$%]+|\\[^]|\$\$\{|%%\{|[^]/y;
const HEREDOC_TEXT = /[^$%\n]*\n|[^$%\n]+|\$\$\{|%%\{|[^]/y;
const LINE = /[^\n]*/y;

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray {
  pattern.lastIndex = offset;
  return pattern.exec(text)!;
}

function codeToken(text: string, offset: number, open: Context[]): Token {
  const [, space = '', ...groups] = matchAt(CODE, text, offset);
  const index = groups.findIndex((group) => group !== undefined);
  const token = { kind: CODE_TOKENS[index]![0], space, text: groups[index]! };
  if (token.text === '"') open.push({ kind: 'string' });
  else if (token.text === '{') open.push({ kind: 'code' });
  else if (token.text === '}') open.pop();
  else if (token.kind === 'heredoc') open.push({ kind: 'heredoc', marker: token.text.replace(/^<<-?/, '').trim() });
  return token;
}

function templateToken(text: string, offset: number, open: Context[], previous: Token): Token {
  const context = open.at(-1)!;
  if (context.kind === 'heredoc' && previous.text.endsWith('\n')) {
    const [line] = matchAt(LINE, text, offset);
    if (line.trim() === context.marker) {
      open.pop();
      return { kind: 'text', space: '', text: line };
    }
  }
  if (text.startsWith('${', offset) || text.startsWith('%{', offset)) {
    open.push({ kind: 'code' });
    return { kind: 'open', space: '', text: text.slice(offset, offset + 2) };
  }
  const [piece] = matchAt(context.kind === 'string' ? STRING_TEXT : HEREDOC_TEXT, text, offset);
  if (context.kind === 'string' && piece === '"') open.pop();
  return { kind: 'text', space: '', text: piece };
}

/** The text must be well-formed HCL. */
export function tokensOf(text: string): Token[] {
  const tokens: Token[] = [];
  const open: Context[] = [];
  for (let offset = 0; offset < text.length;) {
    const isCode = (open.at(-1)?.kind ?? 'code') === 'code';
    const token = isCode ? codeToken(text, offset, open) : templateToken(text, offset, open, tokens.at(-1)!);
    tokens.push(token);
    offset += token.space.length + token.text.length;
  }
  return tokens;
}
