import { comment } from '../hcl/print.js';
import type { Config } from '../project/config.js';

const FORMAT = 1;

/**
 * The mark that makes a file colonize's own. It holds the file's name, so that a copy
 * which a user keeps under another name is theirs.
 */
function mark(name: string, format: number | string = FORMAT): string {
  return `colonize format ${format}: ${name} is overwritten by prep`;
}

export function isGenerated(name: string, text: string): boolean {
  const format = /colonize format (\d+): /.exec(text)?.[1];
  return (
    format !== undefined &&
    (text.includes(mark(name, format)) || text.includes(JSON.stringify(mark(name, format)).slice(1, -1)))
  );
}

/** The `#` comment lines that head a generated file. */
export function header({ autogenerate_comment: text }: Config, name: string): string {
  return text.trimEnd().split('\n').map(comment).join('') + comment(mark(name));
}

/** JSON has no comments, but Terraform ignores a `//` key. It shares the first line, so line numbers hold. */
export function withJsonHeader(config: Config, name: string, json: string): string {
  const entry = `"//": ${JSON.stringify(`${config.autogenerate_comment}; ${mark(name)}`)}`;
  return json.replace(/\{(?=(\s*\})?)/, (_, empty?: string) => `{${entry}${empty ? '' : ','}`);
}

const ENVIRONMENT_LINE = /^# environment: (.+)$/m;

export function environmentLine(name: string): string {
  return comment(`environment: ${name}`);
}

/** The environment that a generated values file was written for. */
export function environmentIn(text: string | undefined): string | undefined {
  return text === undefined ? undefined : ENVIRONMENT_LINE.exec(text.slice(text.indexOf('colonize format')))?.[1];
}
