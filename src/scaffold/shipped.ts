import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The `templates/` folder of the installed package. The bundle lies as deep below the package as this file. */
export const SHIPPED_TEMPLATES = join(import.meta.dirname, '..', '..', 'templates');

export type Fields = Readonly<Record<string, string>>;

/** Replaces each `{{field}}` that has a value, in one pass. Other braces stay. */
export function fill(text: string, fields: Fields): string {
  return text.replace(/\{\{(\w+)\}\}/g, (whole, name: string) => (Object.hasOwn(fields, name) ? fields[name]! : whole));
}

export function shippedText(name: string, fields: Fields = {}): string {
  return fill(readFileSync(join(SHIPPED_TEMPLATES, name), 'utf8'), fields);
}
