// `${env.NAME}` in a `.env` file. A composed leaf keeps the reference, so that it is the same on every machine and no
// record can hold the value. In such a template, `$${env.NAME}` is the text itself.
import { shellQuote } from './quote.js';

const REFERENCE = /(\$?)(\$\{\s*env\.([A-Za-z_]\w*)\s*\})/g;

export type Piece = string | { readonly name: string };

/** Text and references in turn, with text at both ends. */
export function piecesOf(template: string): Piece[] {
  const pieces: Piece[] = [];
  let text = '';
  let done = 0;
  for (const { 0: whole, 1: escape, 2: written, 3: name, index } of template.matchAll(REFERENCE)) {
    text += template.slice(done, index);
    done = index + whole.length;
    if (escape) {
      text += written!;
    } else {
      pieces.push(text, { name: name! });
      text = '';
    }
  }
  return [...pieces, text + template.slice(done)];
}

/** The template that stands for exactly this text. */
export const asTemplate = (text: string): string => text.replace(REFERENCE, (whole) => `$${whole}`);

export const referenceTo = (name: string): string => `\${env.${name}}`;

export function shellNamesIn(template: string): string[] {
  return piecesOf(template).flatMap((piece) => (typeof piece === 'string' ? [] : piece.name));
}

/** The shell's variable. `process.env` also answers to names such as `constructor`. */
export function shellValue(shell: NodeJS.ProcessEnv, name: string): string | undefined {
  return typeof shell[name] === 'string' ? shell[name] : undefined;
}

/** Nothing if the shell lacks one of the variables. */
export function filled(template: string, shell: NodeJS.ProcessEnv): string | undefined {
  const texts = piecesOf(template).map((piece) => (typeof piece === 'string' ? piece : shellValue(shell, piece.name)));
  return texts.includes(undefined) ? undefined : texts.join('');
}

/** A template that no longer depends on the shell, if the shell has all that it needs. */
export function settled(template: string, shell: NodeJS.ProcessEnv): string {
  const text = filled(template, shell);
  return text === undefined ? template : asTemplate(text);
}

/** The template for a text that was made from these variables of the shell. */
export function withReferences(text: string, names: readonly string[], shell: NodeJS.ProcessEnv): string {
  const [name, ...others] = names;
  if (name === undefined) return asTemplate(text);
  const value = shellValue(shell, name);
  return (value ? text.split(value) : [text])
    .map((part) => withReferences(part, others, shell))
    .join(referenceTo(name));
}

/** One word for a shell, which fails as a run does where a variable is missing. */
export function referringWord(template: string): string {
  return piecesOf(template)
    .filter((piece) => piece !== '')
    .map((piece) => (typeof piece === 'string' ? shellQuote(piece) : `"\${${piece.name}?}"`))
    .join('');
}
