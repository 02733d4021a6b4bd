/** Text that means nothing to a shell, wherever it stands. */
export const INERT = /^[\w@%+:,./-]+$/;

export function shellQuote(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** One word for a shell, quoted only where it must be. */
export function shellWord(text: string): string {
  return INERT.test(text.replaceAll('=', '-')) ? text : shellQuote(text);
}
