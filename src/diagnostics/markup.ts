import { oneLine, printable } from './text.js';

export function escapeXml(text: string): string {
  return printable(text).replace(/[&<>"'\ufffe\uffff]/g, (char) =>
    char > '~' ? '\ufffd' : `&#${char.charCodeAt(0)};`,
  );
}

/** Text that Markdown shows as it is, also in a table's cell. */
export function escapeMarkdown(text: string): string {
  return oneLine(text)
    .replace(/[\\`*[\]|~$#!]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, '\\$&')
    .replace(/[&<>]/g, (char) => ({ '&': '&amp;', '<': '&lt;', '>': '&gt;' })[char]!)
    .replace(/@(?=\w)/g, '@&#8203;');
}

/** A code block whose fence is longer than any run of backticks inside it. */
export function fenced(text: string, language = ''): string {
  const fence = '`'.repeat((text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length + 1), 3));
  return `${fence}${language}\n${printable(text)}\n${fence}\n`;
}

/** Cells must be escaped already. */
export function markdownTable(heading: readonly string[], rows: readonly (readonly string[])[]): string {
  return [heading, heading.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |\n`).join('');
}
