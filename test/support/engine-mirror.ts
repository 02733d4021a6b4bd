import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { zipSync } from 'fflate';
import { onTestFinished } from 'vitest';
import { platformName } from '../../src/engine/install/release.js';

export const PLATFORM = platformName();

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** A script that tells a version, and hands every other command to `real`. */
export const engineScript = (version, real = 'false') =>
  `#!/bin/sh\n[ "$1" = version ] && echo '{"terraform_version": "${version}"}' && exit\nexec '${real}' "$@"\n`;

export const zipOf = (files) =>
  Buffer.from(zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)]))));

/** A web server on loopback that closes itself. */
export async function loopback(handler) {
  const server = createServer(handler);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { server, url: `http://127.0.0.1:${server.address().port}` };
}

/** A mirror of engines. `files` maps each path to its content, or to a function that answers the request. */
export async function engineMirror() {
  const files = new Map();
  const requests = [];
  const { url } = await loopback((request, response) => {
    requests.push(request.url);
    const file = files.get(request.url);
    if (typeof file === 'function') return file(request, response);
    response.statusCode = file === undefined ? 404 : 200;
    response.end(file);
  });
  const publish = (kind, version, zip = zipOf({ 'LICENSE.txt': 'text', [kind]: engineScript(version) })) => {
    const name = `${kind}_${version}`;
    const folder = kind === 'tofu' ? `/v${version}` : `/terraform/${version}`;
    const paths = { archive: `${folder}/${name}_${PLATFORM}.zip`, sums: `${folder}/${name}_SHA256SUMS` };
    files.set(paths.archive, zip);
    files.set(paths.sums, `${'f'.repeat(64)}  ${name}_windows_386.zip\n${sha256(zip)}  ${name}_${PLATFORM}.zip\n`);
    return { ...paths, zip };
  };
  return { url, files, requests, publish };
}
