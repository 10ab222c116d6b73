import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { signature } from '../../src/index.js';
import { freePort, launch, ROOT, startServer } from '../support/process.js';
import { send, startService } from '../support/service.js';
import { tool } from '../support/tools.js';

const folder = mkdtempSync(join(tmpdir(), 'install-'));
const repository = join(folder, 'repository');
// `npm run` exports its own settings, which would point these installs back at the checkout.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/.test(name)));
const run = (cwd: string, program: string, ...args: string[]) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

const CONSUMER = `
import { normalize, signature, SignatureError } from 'graphql-signature';
const text: string = normalize('{ b a }', { algorithm: 'merged' });
try {
  // @ts-expect-error: the types know the algorithms
  signature('{ a }', { algorithm: 'md5' });
} catch (error) {
  if (error instanceof SignatureError) console.log(text, error.code);
}`;

// The package is packed from a copy, because packing rebuilds dist/ while other suites are using it.
beforeAll(() => {
  const files = run(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard').trim().split('\n');
  for (const file of files) if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  run(repository, 'git', 'init');
  run(repository, 'git', 'add', '--all');
  run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '--message=test');
  symlinkSync(join(ROOT, 'node_modules'), join(repository, 'node_modules'));
});
afterAll(() => rmSync(folder, { recursive: true }));

let packed: string | undefined;
function tarball(): string {
  packed ??= join(repository, run(repository, 'npm', 'pack', '--silent').trim());
  return packed;
}

test.each([
  ['tarball', tarball],
  ['git', () => `git+file://${repository}`],
])('installed from %s, the commands run and the library imports with its types', async (name, source) => {
  const project = join(folder, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{"type":"module"}');
  // Install with the oldest supported Node. A user's install has no lock file, so it may get dependencies that need a
  // newer one.
  const oldestNode = { ...env, PATH: `${tool('node20/node_modules/node/bin')}:${env.PATH}` };
  execFileSync('npm', ['install', '--engine-strict', source()], { cwd: project, env: oldestNode, stdio: 'pipe' });
  const { packages } = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
  const withScripts = Object.keys(packages).filter((path) => packages[path].hasInstallScript);
  expect(withScripts.filter((path) => path !== 'node_modules/graphql-signature')).toEqual([]);

  writeFileSync(join(project, 'consumer.ts'), CONSUMER);
  run(project, join(ROOT, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', 'consumer.ts');
  expect(run(project, process.execPath, 'consumer.js')).toBe('query{a b} InvalidRequest\n');

  const command = join(project, 'node_modules/.bin/graphql-signature');
  writeFileSync(join(project, 'a.graphql'), '{a}');
  writeFileSync(join(project, 'a.log'), '{"query":"{a}"}');
  for (const args of [
    ['sign', 'a.graphql'],
    ['annotate', 'a.log'],
    ['digest', '--json', '--html', 'a.html', 'a.log'],
  ]) {
    expect(run(project, command, ...args)).toContain(signature('{a}'));
  }

  // The code for Redis is loaded only when it is used, and must find everything that it imports too.
  const worker = './node_modules/graphql-signature/dist/traffic/storage/fleet.worker.js';
  run(
    project,
    process.execPath,
    '--eval',
    `new worker_threads.Worker('${worker}').on('online', function () { setTimeout(() => this.unref(), 1000) })`,
  );
  const server = await startServer({ REDIS_URL: `redis://127.0.0.1:${await freePort()}` }, [command], project);
  try {
    expect((await send(server.url, '/signature', '{a}')).json.signature).toBe(signature('{a}'));
    for (const path of [
      '/',
      '/traffic',
      '/playground/main.js',
      '/traffic/main.js',
      '/docs',
      '/docs/static/swagger-ui-bundle.js',
    ]) {
      expect((await send(server.url, path, '', { method: 'GET' })).status, path).toBe(200);
    }
  } finally {
    await server.stop();
  }
});

test("the plugins run in real servers with the host's own graphql, imported or required, and their types fit", async () => {
  const project = join(folder, 'servers');
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{}');
  const { devDependencies } = JSON.parse(readFileSync(`${ROOT}test/integration/package.json`, 'utf8'));
  const hosts = ['@apollo/server', 'graphql-yoga', 'mercurius', 'fastify', 'graphql-ws', 'typescript'];
  const packages = [...hosts.map((name) => `${name}@${devDependencies[name]}`), 'graphql@16.11.0', '@types/node@20'];
  run(project, 'npm', 'install', '--ignore-scripts', tarball(), ...packages);
  expect(existsSync(join(project, 'node_modules/graphql-signature/node_modules/graphql'))).toBe(true);

  for (const file of ['esm.mts', 'cjs.cts'])
    cpSync(`${ROOT}test/integration/support/plugins-consumer.ts`, join(project, file));
  // This is only compiled. Its callbacks must get their types from `useServer`.
  const socketServer = `import { signaturePlugin } from 'graphql-signature/apollo';
    import { useServer } from 'graphql-ws/use/ws';
    useServer(signaturePlugin().graphqlWs({
      onConnect: (ctx) => !!ctx.connectionParams,
      context: (ctx) => ({ request: ctx.extra.request }),
    }), {} as never);`;
  writeFileSync(join(project, 'socket.mts'), socketServer);
  const tsc = (...args: string[]) =>
    run(project, join(project, 'node_modules/.bin/tsc'), '--strict', '--skipLibCheck', '--target', 'es2022', ...args);
  tsc('--module', 'nodenext', 'esm.mts', 'socket.mts');
  tsc('--module', 'commonjs', '--esModuleInterop', 'cjs.cts');

  const node = tool('node20/node_modules/node/bin/node');
  const service = await startService();
  for (const file of ['esm.mjs', 'cjs.cjs']) {
    const { exited, output } = launch([node, file, service.url], {}, project);
    expect(await exited, output()).toBe(0);
    expect(output().split(signature('{ signature }'))).toHaveLength(4);
  }
  expect((await service.get('/operations')).operations).toMatchObject([{ count: 6, failures: 0 }]);

  // All the servers' packages are CommonJS or load some, so they would be in this cache.
  const listLoaded = `for (const name of ['apollo', 'yoga', 'mercurius']) require('graphql-signature/' + name);
    console.log(Object.keys(require.cache).join('\\n'))`;
  const loaded = run(project, node, '--eval', listLoaded).trim().split('\n');
  expect(loaded.filter((path) => !/node_modules.(?:graphql-signature|lru-cache|blake3-jit)\b/.test(path))).toEqual([]);
});
