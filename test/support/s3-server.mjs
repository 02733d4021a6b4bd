// Enough of S3 for the s3 backend, in memory. It honours If-None-Match, so `use_lockfile` really locks.
import { Buffer } from 'node:buffer';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { URL } from 'node:url';

function listing(objects, prefix) {
  const keys = [...objects.keys()].filter((key) => key.startsWith(prefix)).sort();
  const contents = keys.map((key) => `<Contents><Key>${key}</Key></Contents>`);
  return `<ListBucketResult>${contents.join('')}</ListBucketResult>`;
}

/** `buckets` maps each bucket's name to a map of its objects. `PUT /name` makes a bucket. */
export function s3Server(buckets) {
  return createServer(async (request, response) => {
    const body = await buffer(request);
    const url = new URL(request.url, 'http://127.0.0.1');
    const [, name, ...rest] = decodeURIComponent(url.pathname).split('/');
    const key = rest.join('/');
    const objects = buckets.get(name);
    const send = (status, content = '') =>
      response.writeHead(status, { 'content-length': Buffer.byteLength(content) }).end(content);
    const refuse = (status, code) => send(status, `<Error><Code>${code}</Code><Message>${code}</Message></Error>`);

    if (request.method === 'PUT' && !key) {
      buckets.set(name, objects ?? new Map());
      return send(200);
    }
    if (!objects) return refuse(404, 'NoSuchBucket');
    if (!key) return send(200, listing(objects, url.searchParams.get('prefix') ?? ''));
    if (request.method === 'DELETE') {
      objects.delete(key);
      return send(204);
    }
    if (request.method !== 'PUT') return objects.has(key) ? send(200, objects.get(key)) : refuse(404, 'NoSuchKey');
    if (request.headers['if-none-match'] === '*' && objects.has(key)) return refuse(412, 'PreconditionFailed');
    objects.set(key, body);
    return send(200);
  });
}
