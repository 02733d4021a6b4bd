export interface Heredoc {
  readonly delimiter: string;
  readonly quoted: boolean;
  readonly stripsTabs: boolean;
}

export type ShellContext =
  | { readonly kind: 'bare' | 'single' | 'double' | 'comment' }
  | ({ readonly kind: 'heredoc' } & Heredoc)
  /** A place where no quoting is certain to keep text as it is. */
  | { readonly kind: 'unsafe'; readonly where: string };

interface Frame {
  readonly context: ShellContext;
  readonly closer: string;
}

const HEREDOC_START = /<<(-?)[ \t]*((?:'[^'\n]*'|"[^"\n]*"|\\.|[^\s;&|<>()'"\\])+)/y;
const UNSAFE_OPENERS = [
  ['$((', '))', 'an arithmetic expression'],
  ['$[', ']', 'an arithmetic expression'],
  ['${', '}', "one of the shell's own ${...}"],
  ['`', '`', 'backticks'],
] as const;

/** Follows the quoting of a POSIX shell script from its start, to tell what holds at a given place. */
export class ShellReader {
  private offset = 0;
  private readonly frames: Frame[] = [{ context: { kind: 'bare' }, closer: '' }];
  private readonly pendingHeredocs: Heredoc[] = [];
  /** Set once the script does something that this reader cannot follow. */
  private lost: string | undefined;

  constructor(private readonly text: string) {}

  /** The context of the span, which is then passed over. Spans must come in order. */
  contextOf(start: number, end: number): ShellContext {
    while (this.offset < start) this.step();
    const overshot = this.offset > start;
    this.offset = Math.max(this.offset, end);
    if (this.lost) return { kind: 'unsafe', where: this.lost };
    if (overshot) return { kind: 'unsafe', where: "the place after a \\ or a $, or a heredoc's delimiter" };
    return (this.frames.find(({ context }) => context.kind === 'unsafe') ?? this.frames.at(-1)!).context;
  }

  /** The heredocs that the current place lies in, at any depth. */
  get heredocs(): Heredoc[] {
    return this.frames.flatMap(({ context }) => (context.kind === 'heredoc' ? context : []));
  }

  private at(token: string): boolean {
    return this.text.startsWith(token, this.offset);
  }

  private open(token: string, context: ShellContext, closer: string): boolean {
    if (!this.at(token)) return false;
    this.offset += token.length;
    this.frames.push({ context, closer });
    return true;
  }

  private step(): void {
    const { context, closer } = this.frames.at(-1)!;
    if (context.kind === 'heredoc' && this.endsHeredoc(context)) return;
    if (closer !== '' && this.at(closer)) {
      this.frames.pop();
      // The line break that ends a comment may also start a heredoc.
      if (context.kind !== 'comment') this.offset += closer.length;
      return;
    }
    const isLiteral =
      context.kind === 'single' || context.kind === 'comment' || (context.kind === 'heredoc' && context.quoted);
    if (isLiteral) this.offset++;
    else if (this.at('\\') || this.at('$$')) this.offset += 2;
    else if (closer === '`' || closer === "'" || !(this.expansion() || this.syntax(context))) this.offset++;
  }

  private expansion(): boolean {
    return (
      UNSAFE_OPENERS.some(([opener, closer, where]) => this.open(opener, { kind: 'unsafe', where }, closer)) ||
      this.open('$(', { kind: 'bare' }, ')')
    );
  }

  private syntax(context: ShellContext): boolean {
    if (context.kind === 'unsafe') {
      if (this.at("'")) this.lost = `what follows a single quote inside ${context.where}`;
      return (
        this.open('"', { kind: 'double' }, '"') || (this.frames.at(-1)!.closer !== '}' && this.open('(', context, ')'))
      );
    }
    if (context.kind !== 'bare') return false;
    const startsWord = /^[\s;&|()]?$/.test(this.text[this.offset - 1] ?? '') && this.text[this.offset - 2] !== '\\';
    // A case pattern ends with a ) that closes nothing.
    if (startsWord && this.frames.length > 1 && /^case\s/.test(this.text.slice(this.offset, this.offset + 5))) {
      this.lost = 'what follows a case statement inside parentheses';
    }
    return (
      this.open("$'", { kind: 'unsafe', where: "$'...'" }, "'") ||
      this.open("'", { kind: 'single' }, "'") ||
      this.open('"', { kind: 'double' }, '"') ||
      this.open('((', { kind: 'unsafe', where: 'an arithmetic expression' }, '))') ||
      this.open('(', { kind: 'bare' }, ')') ||
      (startsWord && this.open('#', { kind: 'comment' }, '\n')) ||
      this.announcesHeredoc() ||
      this.startsHeredoc()
    );
  }

  private announcesHeredoc(): boolean {
    if (this.at('<<<')) {
      this.offset += 3;
      return true;
    }
    HEREDOC_START.lastIndex = this.offset;
    const [whole, dash, word = ''] = HEREDOC_START.exec(this.text) ?? [];
    if (!whole) return false;
    const delimiter = word.replace(/['"\\]/g, '');
    this.pendingHeredocs.push({ delimiter, quoted: delimiter !== word, stripsTabs: dash === '-' });
    this.offset += whole.length;
    return true;
  }

  private startsHeredoc(): boolean {
    const heredoc = this.at('\n') ? this.pendingHeredocs.shift() : undefined;
    return heredoc !== undefined && this.open('\n', { kind: 'heredoc', ...heredoc }, '');
  }

  private endsHeredoc({ delimiter, stripsTabs }: Heredoc): boolean {
    if (this.text[this.offset - 1] !== '\n') return false;
    const line = this.text.slice(this.offset, this.text.indexOf('\n', this.offset));
    if ((stripsTabs ? line.replace(/^\t+/, '') : line) !== delimiter) return false;
    this.frames.pop();
    this.offset += line.length;
    return true;
  }
}
