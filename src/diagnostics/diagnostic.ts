import { original, type Position } from './source.js';

/** A problem as data. `report/` draws it. */
export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly fix: string;
  readonly at?: Position | undefined;
  /** The file or folder concerned, where no line is. */
  readonly path?: string | undefined;
  /** The stable name of a warning. */
  readonly code?: string;
  /** The source line holds a secret, and is not to be shown. */
  readonly concealed?: boolean;
}

export type Problem = Omit<Diagnostic, 'severity'>;

/** The one error type: one or more mistakes that the user can mend. */
export class ColonizeError extends Error {
  override readonly name = 'ColonizeError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map((diagnostic) => diagnostic.message).join('\n'));
  }
}

export function mistake(problem: Problem): ColonizeError {
  return new ColonizeError([{ severity: 'error', ...problem }]);
}

export function fail(problem: Problem): never {
  throw mistake(problem);
}

export function failWithAll(problems: readonly Problem[]): void {
  if (problems.length > 0) throw new ColonizeError(problems.map((problem) => ({ severity: 'error', ...problem })));
}

const identityOf = ({ at, path, message }: Diagnostic): string => `${at?.source.path ?? path}:${at?.offset}:${message}`;

/** Collects problems, each once, so that all are reported in one go. */
export class Diagnostics {
  private readonly found = new Map<string, Diagnostic>();
  /** Repeats count too, so that a caller can tell whether its own step went wrong. */
  errorCount = 0;

  /** Returns whether it is new. */
  add(given: Diagnostic): boolean {
    const diagnostic = given.at?.source.origins ? { ...given, at: original(given.at) } : given;
    if (diagnostic.severity === 'error') this.errorCount++;
    const key = identityOf(diagnostic);
    if (this.found.has(key)) return false;
    this.found.set(key, diagnostic);
    return true;
  }

  has(diagnostic: Diagnostic): boolean {
    return this.found.has(identityOf(diagnostic));
  }

  error(problem: Problem): void {
    this.add({ severity: 'error', ...problem });
  }

  warn(problem: Problem): void {
    this.add({ severity: 'warning', ...problem });
  }

  /** Keeps a user's mistake; anything else is a fault and is thrown on. */
  absorb(error: unknown): void {
    if (!(error instanceof ColonizeError)) throw error;
    for (const diagnostic of error.diagnostics) this.add(diagnostic);
  }

  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.absorb(error);
      return undefined;
    }
  }

  async attemptAsync<T>(step: () => Promise<T>): Promise<T | undefined> {
    try {
      return await step();
    } catch (error) {
      this.absorb(error);
      return undefined;
    }
  }

  get size(): number {
    return this.found.size;
  }

  get all(): Diagnostic[] {
    return [...this.found.values()];
  }

  throwIfErrors(): void {
    if (this.errorCount > 0) throw new ColonizeError(this.all);
  }
}
