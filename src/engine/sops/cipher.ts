// One encrypted value: ENC[AES256_GCM,data:...,iv:...,tag:...,type:...].
import { createDecipheriv } from 'node:crypto';
import type { Value } from '../../hcl/value.js';

const FORM = /^ENC\[AES256_GCM,data:([\w+/=]*),iv:([\w+/=]+),tag:([\w+/=]+),type:(\w+)\]$/;

export interface Plaintext {
  readonly type: string;
  readonly bytes: Buffer;
}

export const isCiphertext = (value: Value): boolean => value.kind === 'string' && FORM.test(value.value);

/** `place` ties a ciphertext to where it stands. Gives nothing if the ciphertext was changed or moved. */
export function openCiphertext(value: Value | undefined, key: Uint8Array, place: string): Plaintext | undefined {
  const parts = value?.kind === 'string' ? FORM.exec(value.value) : null;
  if (!parts) return undefined;
  const [, data = '', iv = '', tag = '', type = ''] = parts;
  try {
    const cipher = createDecipheriv('aes-256-gcm', key, Buffer.from(iv, 'base64'), { authTagLength: 16 });
    cipher.setAAD(Buffer.from(place));
    cipher.setAuthTag(Buffer.from(tag, 'base64'));
    return { type, bytes: Buffer.concat([cipher.update(data, 'base64'), cipher.final()]) };
  } catch {
    return undefined;
  }
}
