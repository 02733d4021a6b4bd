export const MASK = '(sensitive)';

/** Masking shorter text would shred all output, and hide nothing that could not be guessed. */
const SHORTEST_SECRET = 4;

/** CI systems set flags such as FF_SECRET_RESOLVING=true, and no plan is readable with every `true` masked. */
const SWITCH = /^(true|false|null|none|enabled|disabled)$/i;

/** Masks known secrets in text that others wrote, such as the engine's output. */
export class Redactor {
  private readonly secrets = new Set<string>();
  private pattern: RegExp | undefined;

  add(secrets: Iterable<string>): this {
    for (const secret of secrets) {
      const escaped = JSON.stringify(secret).slice(1, -1);
      // The engine prints text as it is, escaped as in HCL, or a line at a time.
      for (const form of [
        secret,
        escaped,
        escaped.replace(/([$%])\{/g, '$1$1{'),
        ...secret.split('\n').map((line) => line.trim()),
      ]) {
        if (form.length < SHORTEST_SECRET || SWITCH.test(form) || this.secrets.has(form)) continue;
        this.secrets.add(form);
        this.pattern = undefined;
      }
    }
    return this;
  }

  mask(text: string): string {
    if (this.secrets.size === 0) return text;
    this.pattern ??= new RegExp(
      [...this.secrets]
        .sort((a, b) => b.length - a.length)
        .map((secret) => secret.slice(0, 4000).replace(/[^\w\s]/g, '\\$&'))
        .join('|'),
      'g',
    );
    return text.replace(this.pattern, MASK);
  }
}
