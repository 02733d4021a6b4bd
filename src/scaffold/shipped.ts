import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The `templates/` folder of the installed package. The bundle lies as deep below the package as this file. */
export const SHIPPED_TEMPLATES = join(import.meta.dirname, '..', '..', 'templates');

export type Fields = Readonly<Record<string, string>>;

/** Replaces each `{{field}}` that has a value, in one pass. Other braces stay. A field alone on its line keeps that indent. */
export function fill(text: string, fields: Fields): string {
  return text.replace(
    /^( *)\{\{(\w+)\}\}(\n?)|\{\{(\w+)\}\}/gm,
    (whole, indent = '', first?: string, end = '', inner?: string) => {
      const name = (first ?? inner)!;
      if (!Object.hasOwn(fields, name)) return whole;
      return fields[name] === '' && end ? '' : fields[name]!.replace(/^(?=.)/gm, indent as string) + (end as string);
    },
  );
}

export function shippedText(name: string, fields: Fields = {}): string {
  return fill(readFileSync(join(SHIPPED_TEMPLATES, name), 'utf8'), fields);
}
