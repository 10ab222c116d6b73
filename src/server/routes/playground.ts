import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { FastifyInstance } from 'fastify';
import { ALGORITHM_NAMES, type AlgorithmName } from '../../normalizer/index.js';

/** By way of the package's root, so that it is found from `src` too. */
const BUILT_FILES = new URL('../../../dist/playground/', import.meta.url);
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

function algorithmOptions(selected: AlgorithmName): string {
  return ALGORITHM_NAMES.map((name) => `<option${name === selected ? ' selected' : ''}>${name}</option>`).join('');
}

export function addPlaygroundRoutes(app: FastifyInstance, defaultAlgorithm: AlgorithmName): void {
  const serve = (path: string, type: string, content: string | Buffer): void => {
    app.get(path, (_request, reply) => {
      reply.headers(HEADERS).type(type).send(content);
    });
  };
  const page = readFileSync(new URL('index.html', BUILT_FILES), 'utf8');
  serve('/', TYPES['.html'], page.replace('<!-- algorithms -->', algorithmOptions(defaultAlgorithm)));
  serve('/playground/diff.js', TYPES['.js'], readFileSync(DIFF_LIBRARY));
  for (const name of readdirSync(BUILT_FILES).filter((file) => file !== 'index.html')) {
    serve(`/playground/${name}`, TYPES[extname(name)], readFileSync(new URL(name, BUILT_FILES)));
  }
}
