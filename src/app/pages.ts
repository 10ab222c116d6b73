// The playground and the traffic page.

import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FastifyPluginAsync, FastifyReply } from 'fastify';
import type { Config } from '../config.js';
import { ALGORITHM_NAMES, ALGORITHMS } from '../normalizer/index.js';
import { mayReadOperations } from '../traffic/routes/access.js';

const PAGES = fileURLToPath(new URL('../pages', import.meta.url));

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

export const pageRoutes: FastifyPluginAsync<{ config: Config }> = async (app, { config }) => {
  app.get('/', async (_request, reply) => {
    const page = await pageFile(reply, join(PAGES, 'playground/index.html'));
    return page.replace('<!-- algorithms -->', algorithmOptions(config));
  });

  app.get('/traffic', async (request, reply) => {
    // The page's addresses are relative, so they would break after a trailing slash.
    if (/^\/traffic\/(?:$|\?)/.test(request.originalUrl))
      return reply.redirect(`../traffic${request.originalUrl.slice('/traffic/'.length)}`);
    // The page itself holds no data. It is sent with the refusal too, so that it can explain it.
    reply.code(mayReadOperations(request, config.operationsAccess) ? 200 : 403);
    return pageFile(reply, join(PAGES, 'traffic/index.html'));
  });

  for (const folder of readdirSync(PAGES)) {
    for (const name of readdirSync(join(PAGES, folder)).filter((file) => /\.(css|js|svg)$/.test(file)))
      app.get(`/${folder}/${name}`, (_request, reply) => pageFile(reply, join(PAGES, folder, name)));
  }
};

/** Sets the headers for a file, and reads it. */
function pageFile(reply: FastifyReply, path: string): Promise<string> {
  reply.headers(HEADERS).type(TYPES[extname(path)]);
  return readFile(path, 'utf8');
}

function algorithmOptions({ defaultAlgorithm, schemaPath }: Config): string {
  const names = ALGORITHM_NAMES.filter((name) => schemaPath !== null || !ALGORITHMS[name].needsSchema);
  return names.map((name) => `<option${name === defaultAlgorithm ? ' selected' : ''}>${name}</option>`).join('');
}
