import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { signature } from '../../src/index.js';
import { freePort, launch, ROOT, SHIPPED_ENVIRONMENT, SHIPPED_FLAGS, startServer } from '../support/process.js';
import { send } from '../support/service.js';

// Needs root, buildah, debootstrap and docker-compose, but no Docker engine or registry.
// IMAGE_NODE names the Node binary to put in the base image.

const folder = mkdtempSync(join(tmpdir(), 'image-'));
const storage = join(folder, 'storage.conf');
writeFileSync(storage, `[storage]\ndriver = "vfs"\ngraphroot = "${folder}/images"\nrunroot = "${folder}/run"\n`);
const env = { ...process.env, CONTAINERS_STORAGE_CONF: storage, STORAGE_DRIVER: 'vfs', BUILDAH_ISOLATION: 'chroot' };
const run = (program: string, ...args: string[]) =>
  execFileSync(program, args, { cwd: ROOT, env, encoding: 'utf8', stdio: 'pipe' }).trim();

afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** Each program `exec`s the next, so the process that we start becomes the image's own, as under a container engine. */
function inReadOnlyRoot(root: string, user: string, directory: string, command: string[]): string[] {
  const script = 'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && exec /usr/sbin/chroot "$@"';
  return [
    'unshare',
    '--mount',
    'sh',
    '-c',
    script,
    root,
    `--userspec=${user}`,
    root,
    'env',
    `--chdir=${directory}`,
    ...command,
  ];
}

test('the image serves from a read-only root, not as root, and stops on SIGTERM', async () => {
  run('bash', 'test/container/make-base-image.sh', 'stand-in', process.env.IMAGE_NODE ?? process.execPath, folder);
  run(
    'buildah',
    'build',
    '--pull-never',
    '--format=docker',
    '--build-arg=BASE_IMAGE=localhost/stand-in',
    '--tag=service',
    '.',
  );
  const { config } = JSON.parse(run('buildah', 'inspect', '--type=image', 'service')).Docker;
  const root = run('buildah', 'mount', run('buildah', 'from', '--pull-never', 'service'));
  expect(['fastify', 'typescript', 'vitest'].filter((name) => existsSync(`${root}/app/node_modules/${name}`))).toEqual([
    'fastify',
  ]);

  const imageEnv = Object.fromEntries(config.Env.map((entry: string) => entry.split(/=(.*)/, 2)));
  expect(imageEnv).toMatchObject({ HOST: '0.0.0.0', ...SHIPPED_ENVIRONMENT });
  expect(config.Cmd).toEqual(expect.arrayContaining(SHIPPED_FLAGS));
  const settings = { ...imageEnv, HOST: '127.0.0.1', PORT: String(await freePort()) };
  const inImage = (command: string[]) => inReadOnlyRoot(root, config.User, config.WorkingDir, command);
  const checkHealth = () => launch(inImage(config.Healthcheck.Test.slice(1)), settings).exited;

  const server = await startServer(settings, inImage(config.Cmd));
  try {
    expect((await send(server.url, '/signature', '{ b a }')).json.signature).toBe(signature('{a b}'));
    expect((await send(server.url, '/', '', { method: 'GET' })).status).toBe(200);
    expect(readFileSync(`/proc/${server.child.pid}/status`, 'utf8')).toMatch(/^Uid:\s1000\s/m);
    expect(await checkHealth()).toBe(0);
  } finally {
    expect(await server.stop()).toBe(0);
  }
  expect(await checkHealth()).toBe(1);
});

test('the compose file is valid, and profiles add Prometheus and Redis', () => {
  const { services } = parse(run('docker-compose', '--profile', 'monitoring', '--profile', 'redis', 'config'));
  expect(services['graphql-signature']).toMatchObject({ read_only: true });
  expect(services['graphql-signature'].profiles).toBeUndefined();
  expect([services.prometheus.profiles, services.redis.profiles]).toEqual([['monitoring'], ['redis']]);
});
