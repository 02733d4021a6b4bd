// The ways in which the engine and other programs print a text.

/** Shorter parts of a JSON document are mostly words such as "user". */
const SHORTEST_PART = 8;
const GO_ESCAPES: Record<string, string> = { '\x07': '\\a', '\b': '\\b', '\f': '\\f', '\v': '\\v' };
const UNPRINTABLE = /(?! )[\p{C}\p{Z}]/gu;

const hex = (char: string, digits: number): string => char.codePointAt(0)!.toString(16).padStart(digits, '0');
const unicodeEscape = (char: string): string => (char.length > 1 ? `\\U${hex(char, 8)}` : `\\u${hex(char, 4)}`);
const goEscape = (char: string): string =>
  GO_ESCAPES[char] ?? (char < '\x80' ? `\\x${hex(char, 2)}` : unicodeEscape(char));
const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);

function escapedForms(text: string): string[] {
  const quoted = text.replace(/["\\\n\r\t]/g, inJson);
  const json = inJson(text);
  const goJson = json.replace(/[<>&\u2028\u2029]/g, unicodeEscape);
  const once = [json, goJson, quoted.replace(UNPRINTABLE, unicodeEscape), quoted.replace(UNPRINTABLE, goEscape)];
  return [text, ...once, ...once.map((form) => form.replace(/([$%])\{/g, '$1$1{')), inJson(json), inJson(goJson)];
}

/** A plan takes a string of JSON apart, and prints each of its strings alone. */
function stringsInJson(text: string): string[] {
  if (!/^\s*[[{]/.test(text)) return [];
  const found: string[] = [];
  try {
    JSON.parse(text, (_, part: unknown) => {
      if (typeof part === 'string' && part.length >= SHORTEST_PART) found.push(part);
      return part;
    });
  } catch {
    return [];
  }
  return found;
}

export function linesOf(text: string): string[] {
  return text.split(/[\r\n]+/).map((line) => line.trim());
}

/** As it is, escaped as in HCL, Go or JSON, and a line at a time. */
export function formsOf(secret: string): Set<string> {
  return new Set([secret, ...stringsInJson(secret)].flatMap((text) => [...escapedForms(text), ...linesOf(text)]));
}
