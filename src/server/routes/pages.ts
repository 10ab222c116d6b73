import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Config } from '../../config.js';
import { ALGORITHM_NAMES, ALGORITHMS } from '../../normalizer/index.js';
import { mayReadOperations } from '../access.js';

/** By way of the package's root, so that it is found from `src` too. */
const BUILT_FILES = new URL('../../../dist/pages/', import.meta.url);
const DIFF_LIBRARY = new URL(
  'dist/diff.min.js',
  pathToFileURL(createRequire(import.meta.url).resolve('diff/package.json')),
);

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-cache',
};

function algorithmOptions({ defaultAlgorithm, schemaPath }: Config): string {
  const names = ALGORITHM_NAMES.filter((name) => schemaPath !== null || !ALGORITHMS[name].needsSchema);
  return names.map((name) => `<option${name === defaultAlgorithm ? ' selected' : ''}>${name}</option>`).join('');
}

function read(path: string): Buffer {
  return readFileSync(new URL(path, BUILT_FILES));
}

function sendFile(reply: FastifyReply, extension: string, content: string | Buffer): void {
  reply.headers(HEADERS).type(TYPES[extension]).send(content);
}

export function addPageRoutes(app: FastifyInstance, config: Config): void {
  const serve = (path: string, content: string | Buffer): void => {
    app.get(path, (_request, reply) => sendFile(reply, extname(path) || '.html', content));
  };
  serve('/', read('playground/index.html').toString().replace('<!-- algorithms -->', algorithmOptions(config)));
  const traffic = read('traffic/index.html');
  app.get('/traffic', (request, reply) => {
    // The page's addresses are relative. It holds no data, and shows a refusal itself.
    if (/^\/traffic\/(?:$|\?)/.test(request.originalUrl)) reply.redirect('../traffic');
    else sendFile(reply.code(mayReadOperations(request, config.operationsAccess) ? 200 : 403), '.html', traffic);
  });
  serve('/playground/diff.js', readFileSync(DIFF_LIBRARY));
  for (const folder of readdirSync(BUILT_FILES)) {
    const names = readdirSync(new URL(folder, BUILT_FILES)).filter((name) => /\.(css|js|svg)$/.test(name));
    for (const name of names) serve(`/${folder}/${name}`, read(`${folder}/${name}`));
  }
}
