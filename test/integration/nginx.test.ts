import { once } from 'node:events';
import { chmodSync, copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSchema, createYoga } from 'graphql-yoga';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { freePort, launch, ROOT, type Running, startServer, until } from '../support/process.js';
import { JSON_HEADERS, send } from '../support/service.js';

const query = 'query Greet($name: String) { hello(name: $name) }';
const folder = mkdtempSync(join(tmpdir(), 'nginx-'));
const received: { headers: IncomingHttpHeaders; body: string }[] = [];

const yoga = createYoga({
  logging: false,
  schema: createSchema({
    typeDefs: 'type Query { hello(name: String): String }',
    resolvers: { Query: { hello: () => 'hi' } },
  }),
});
const graphqlServer = createServer(async (request, response) => {
  const { method, url, headers } = request;
  const body = Buffer.concat(await request.toArray()).toString();
  received.push({ headers, body });
  const reply = await yoga.fetch(`http://localhost${url}`, {
    method,
    headers: { ...JSON_HEADERS },
    body: body || undefined,
  });
  response.writeHead(reply.status, JSON_HEADERS).end(await reply.text());
});

let sidecar: Running;
let nginx: Omit<Running, 'url'>;
let url: string;

beforeAll(async () => {
  await once(graphqlServer.listen(0, '127.0.0.1'), 'listening');
  sidecar = await startServer();
  url = `http://127.0.0.1:${await freePort()}`;
  const example = readFileSync(`${ROOT}examples/nginx/graphql-signature.conf`, 'utf8')
    .replace('127.0.0.1:4000', `127.0.0.1:${(graphqlServer.address() as AddressInfo).port}`)
    .replace('127.0.0.1:7070', new URL(sidecar.url).host)
    .replace('listen 8080', `listen ${new URL(url).host}`)
    .replace(/\/(etc|var\/log)\/nginx/g, folder);
  const temporaryPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${folder}/${kind};`,
  );
  const main = 'load_module /usr/lib/nginx/modules/ngx_http_js_module.so; daemon off; error_log stderr; events {}';
  writeFileSync(
    join(folder, 'nginx.conf'),
    `${main} pid ${folder}/pid; http { ${temporaryPaths.join(' ')}\n${example} }`,
  );
  copyFileSync(`${ROOT}examples/nginx/graphql-signature.js`, join(folder, 'graphql-signature.js'));
  chmodSync(folder, 0o755);
  nginx = launch(['/usr/sbin/nginx', '-e', 'stderr', '-c', join(folder, 'nginx.conf')]);
  await until('nginx', () => {
    if (nginx.child.exitCode !== null) throw new Error(nginx.output());
    return fetch(url).catch(() => undefined);
  });
});

afterAll(async () => {
  sidecar?.child.kill('SIGKILL');
  await nginx?.stop();
  graphqlServer.close();
  rmSync(folder, { recursive: true });
});

async function greet(name = 'Zoë') {
  const body = ` {"query": ${JSON.stringify(query)},\n"variables": {"name": "${name}"}}`;
  const reply = await send(url, '/graphql', body, { headers: { ...JSON_HEADERS, 'x-graphql-signature': 'forged' } });
  expect([reply.status, reply.json]).toEqual([200, { data: { hello: 'hi' } }]);
  return body;
}

test.each([
  ['small', 3, signature(query), '-'],
  ["larger than nginx's buffer", 500_000, signature(query), '-'],
  ['too large for the sidecar', 5_000_000, '-', 'BodyTooLarge'],
])('a body that is %s arrives unchanged, and a forged header is overwritten', async (_, length, expected, error) => {
  const body = await greet('é'.repeat(length / 2));
  expect(received.at(-1)?.body === body).toBe(true);
  expect(received.at(-1)?.headers).toMatchObject({
    'x-graphql-signature': expected,
    'x-graphql-signature-error': error,
  });
});

test('a GET is signed from its URL, and the signature is logged', async () => {
  const reply = await send(url, `/graphql?${new URLSearchParams({ query })}`, '', { method: 'GET' });
  expect(reply.json).toEqual({ data: { hello: 'hi' } });
  expect(received.at(-1)?.headers).toMatchObject({
    'x-graphql-signature': signature(query),
    'x-graphql-operation-type': 'query',
    'x-graphql-operation-name': 'Greet',
  });
  expect(readFileSync(join(folder, 'graphql.log'), 'utf8')).toContain(`${signature(query)} Greet`);
});

test('a broken request is left for the GraphQL server to refuse', async () => {
  expect((await send(url, '/graphql', { query: '{' })).json.errors[0].message).toContain('Syntax Error');
  expect(received.at(-1)?.headers['x-graphql-signature-error']).toBe('SyntaxError');
});

test('no request fails while the sidecar hangs', async () => {
  sidecar.child.kill('SIGSTOP');
  await greet().finally(() => sidecar.child.kill('SIGCONT'));
  expect(received.at(-1)?.headers).toMatchObject({
    'x-graphql-signature': '-',
    'x-graphql-signature-error': 'Unavailable',
  });
});

test('no request fails when the sidecar is killed mid-load', async () => {
  received.length = 0;
  const client = async () => {
    for (let count = 0; count < 100; count++) {
      await greet();
      if (received.length > 600) sidecar.child.kill('SIGKILL');
    }
  };
  await Promise.all(Array.from({ length: 16 }, client));
  expect(received).toHaveLength(1600);
  expect(new Set(received.map(({ headers }) => headers['x-graphql-signature']))).toEqual(
    new Set([signature(query), '-']),
  );
});
