import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/process.js';

/** A file imports only from its own layer and from those after it. It belongs to the longest entry that it starts with. */
const LAYERS = [
  'main',
  'app/',
  'cli/',
  'config',
  'plugins/',
  'index',
  'pages/',
  'outcomes/',
  'logs/',
  'sources/',
  'traffic/',
  'gateways/',
  'persisted/',
  'schema/',
  'redis/',
  'core/',
  'core/http/',
  'core/scheduler/',
  'core/signing/',
  'core/request/',
  'normalizer/',
  'util/',
];
/** Other folders use these only through their index. Nothing uses the pages, which have none. */
const SEALED = ['normalizer/', 'logs/', 'pages/'];
/** Any thread and any command can run this code, so it does no I/O. */
const PURE = /^(?:normalizer\/|core\/request\/|.*protocol\.ts$)/;
const IO = /^(?:node:(?:fs|net|http)|pino|fastify)/;

const files = readdirSync(`${ROOT}src`, { recursive: true, encoding: 'utf8' })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.ts'));
const imports = files.flatMap((file) =>
  [...readFileSync(`${ROOT}src/${file}`, 'utf8').matchAll(/(?:from |import\(?\s?)'([^']+)'/g)].map(([, name]) => ({
    file,
    name,
    target: name.startsWith('.') ? posix.join(posix.dirname(file), name) : undefined,
  })),
);
const layerOf = (path: string) => LAYERS.findLastIndex((layer) => path.startsWith(layer));

test('every file is in a layer, and imports only from those below it', () => {
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
  expect(imports.length).toBeGreaterThan(files.length);
  expect(imports.filter(({ file, target }) => target && layerOf(target) < layerOf(file))).toEqual([]);
});

test.each(SEALED)('nothing reaches into %s', (folder) => {
  const reaching = imports.filter(({ file, target }) => target?.startsWith(folder) && !file.startsWith(folder));
  expect(reaching.filter(({ target }) => target !== `${folder}index.js`)).toEqual([]);
});

test('reading and signing a request does no I/O', () => {
  expect(imports.filter(({ file, name }) => PURE.test(file) && IO.test(name))).toEqual([]);
});

test("the servers' plugins import only the library, and no server's package", () => {
  const allowed = /^(?:plugins\/.*|index\.js|node:.*|graphql|lru-cache)$/;
  const fromPlugins = imports.filter(({ file }) => file.startsWith('plugins/'));
  expect(fromPlugins.filter(({ name, target }) => !allowed.test(target ?? name))).toEqual([]);
});
