// Which values a file's metadata says are encrypted.
import { valueAt, type Value } from '../../hcl/value.js';

export type Rule = (path: readonly string[]) => boolean;

/** Syntax that Go and JavaScript read differently: flags, lookarounds, named classes and most escapes. */
const NOT_PORTABLE = /\(\?(?!:)|\[:|\[\^?\]|\\(?![dDwWsSbB])[A-Za-z\d]/;

export function metadataText(metadata: Value | undefined, name: string): string {
  const value = valueAt(metadata, name);
  return value && 'value' in value ? String(value.value) : '';
}

export const macCoversOnlyEncrypted = (metadata: Value): boolean =>
  metadataText(metadata, 'mac_only_encrypted') === 'true';

function matching(pattern: string, encrypted: boolean): Rule | undefined {
  const body = pattern.replace(/^(\^?)\(\?i\)/, '$1');
  if (NOT_PORTABLE.test(body)) return undefined;
  try {
    const regex = new RegExp(body, body === pattern ? '' : 'i');
    return (path) => path.some((name) => regex.test(name)) === encrypted;
  } catch {
    return undefined;
  }
}

/** Gives nothing for a rule that only sops can follow: one by comments, or a pattern in Go's own syntax. */
export function ruleOf(metadata: Value): Rule | undefined {
  const text = (name: string): string => metadataText(metadata, name);
  if (text('encrypted_comment_regex') || text('unencrypted_comment_regex')) return undefined;
  if (text('encrypted_regex')) return matching(text('encrypted_regex'), true);
  if (text('unencrypted_regex')) return matching(text('unencrypted_regex'), false);
  if (text('encrypted_suffix')) return (path) => path.some((name) => name.endsWith(text('encrypted_suffix')));
  const suffix = text('unencrypted_suffix') || '_unencrypted';
  return (path) => !path.some((name) => name.endsWith(suffix));
}
