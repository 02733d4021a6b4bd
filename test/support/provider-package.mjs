// Packages of the provider in disk-provider.mjs, for the tests and the benchmark.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Buffer } from 'node:buffer';
import { crc32 } from 'node:zlib';

export const NAMESPACE = 'example.test/local';
export const PLATFORM = `${process.platform}_${process.arch === 'x64' ? 'amd64' : process.arch}`;

/** The version in the text gives each release a checksum of its own. */
export const providerScript = (name, version) =>
  `#!/bin/sh\n# ${version}\nexec '${process.execPath}' '${join(import.meta.dirname, 'disk-provider.mjs')}' ${name}\n`;

/** Little-endian numbers, each given as its size in bytes and its value. */
const numbers = (...fields) =>
  Buffer.concat(
    fields.map(([size, value]) =>
      Buffer.from(Array.from({ length: size }, (_, index) => (value >>> (8 * index)) & 255)),
    ),
  );

/** A zip of one executable file, not compressed. */
export function zipOfProgram(fileName, text) {
  const name = Buffer.from(fileName);
  const content = Buffer.from(text);
  const facts = numbers(
    [2, 20],
    [4, 0],
    [4, 0x210000],
    [4, crc32(content)],
    [4, content.length],
    [4, content.length],
    [2, name.length],
    [2, 0],
  );
  const entry = Buffer.concat([numbers([4, 0x04034b50]), facts, name, content]);
  const listing = Buffer.concat([
    numbers([4, 0x02014b50], [2, 0x0314]),
    facts,
    numbers([2, 0], [4, 0], [4, 0o100755 << 16], [4, 0]),
    name,
  ]);
  return Buffer.concat([
    entry,
    listing,
    numbers([4, 0x06054b50], [4, 0], [2, 1], [2, 1], [4, listing.length], [4, entry.length], [2, 0]),
  ]);
}

export function writeZippedProvider(mirror, name, version, script) {
  const folder = join(mirror, NAMESPACE, name);
  mkdirSync(folder, { recursive: true });
  const program = `terraform-provider-${name}`;
  writeFileSync(join(folder, `${program}_${version}_${PLATFORM}.zip`), zipOfProgram(`${program}_v${version}`, script));
}
