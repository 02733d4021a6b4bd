// Writes SOPS files for tests. It shares no code with the reader.
import { createCipheriv, createHash, randomBytes } from 'node:crypto';
import { armor, Encrypter, generateX25519Identity, identityToRecipient } from 'age-encryption';
import { stringify } from 'yaml';
import { printJson } from '../../src/hcl/json.js';

/** A leaf with the given SOPS type and plain text, such as a time or a comment in a list. */
export class Typed {
  constructor(
    readonly type: string,
    readonly text: string | Buffer,
  ) {}
}

export interface SopsRules {
  readonly unencrypted_suffix?: string;
  readonly encrypted_suffix?: string;
  readonly unencrypted_regex?: string;
  readonly encrypted_regex?: string;
  readonly mac_only_encrypted?: boolean;
}

export interface SopsFiles {
  /** For `SOPS_AGE_KEY`. */
  readonly key: string;
  readonly recipient: string;
  /** As with `sops edit`, a value that stays the same keeps its ciphertext from one call to the next. */
  yaml(data: object, rules?: SopsRules): string;
  json(data: object, rules?: SopsRules): string;
}

const MODIFIED = '2025-01-02T03:04:05Z';

function typed(leaf: unknown): Typed {
  if (leaf instanceof Typed) return leaf;
  if (typeof leaf === 'string') return new Typed('str', leaf);
  if (typeof leaf === 'boolean') return new Typed('bool', leaf ? 'True' : 'False');
  return new Typed(typeof leaf === 'bigint' || Number.isInteger(leaf) ? 'int' : 'float', String(leaf));
}

function isSecret(path: readonly string[], rules: SopsRules): boolean {
  const { encrypted_regex, unencrypted_regex, encrypted_suffix, unencrypted_suffix = '_unencrypted' } = rules;
  if (encrypted_regex) return path.some((name) => name.match(encrypted_regex));
  if (unencrypted_regex) return !path.some((name) => name.match(unencrypted_regex));
  if (encrypted_suffix) return path.some((name) => name.endsWith(encrypted_suffix));
  return !path.some((name) => name.endsWith(unencrypted_suffix));
}

/** A fresh age key, and the text of files that it opens. */
export async function sopsFiles(): Promise<SopsFiles> {
  const key = await generateX25519Identity();
  const recipient = await identityToRecipient(key);
  const dataKey = randomBytes(32);
  const encrypter = new Encrypter();
  encrypter.addRecipient(recipient);
  const age = [{ recipient, enc: armor.encode(await encrypter.encrypt(dataKey)) }];

  const seal = ({ type, text }: Typed, place: string): string => {
    if (text === '') return '';
    const iv = createHash('sha256').update(dataKey).update(place).update(text).digest();
    const cipher = createCipheriv('aes-256-gcm', dataKey, iv).setAAD(Buffer.from(place));
    const data = Buffer.concat([cipher.update(text), cipher.final()]).toString('base64');
    const tag = cipher.getAuthTag().toString('base64');
    return `ENC[AES256_GCM,data:${data},iv:${iv.toString('base64')},tag:${tag},type:${type}]`;
  };

  const encrypt = (data: object, rules: SopsRules = { unencrypted_suffix: '_unencrypted' }): object => {
    const hash = createHash('sha512');
    if (rules.mac_only_encrypted) hash.update(createHash('sha256').update('sops').digest());
    const walk = (part: unknown, path: string[]): unknown => {
      if (part === null) return null;
      if (Array.isArray(part)) return part.map((item) => walk(item, path));
      if (typeof part === 'object' && !(part instanceof Typed))
        return Object.fromEntries(Object.entries(part).map(([name, item]) => [name, walk(item, [...path, name])]));
      const leaf = typed(part);
      const secret = isSecret(path, rules);
      if (leaf.type !== 'comment' && (secret || !rules.mac_only_encrypted)) hash.update(leaf.text);
      return secret ? seal(leaf, `${path.join(':')}:`) : part;
    };
    const values = walk(data, []) as object;
    const mac = seal(new Typed('str', hash.digest('hex').toUpperCase()), MODIFIED);
    return { ...values, sops: { age, lastmodified: MODIFIED, mac, ...rules, version: '3.10.2' } };
  };

  return {
    key,
    recipient,
    yaml: (data, rules) => stringify(encrypt(data, rules), { indent: 4, lineWidth: 0 }),
    json: (data, rules) => `${printJson(encrypt(data, rules))}\n`,
  };
}
