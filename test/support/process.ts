import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = `${ROOT}dist/main.js`;

export interface Running {
  child: ChildProcess;
  url: string;
  output(): string;
  /** Resolves to the exit code. */
  exited: Promise<number | null>;
  stop(): Promise<unknown>;
}

/** The limit only ends a test that hangs, so it is long enough for a busy machine. */
export async function until<Value>(what: string, check: () => Value | Promise<Value>, timeoutMs = 55_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(20)) {
    const value = await check();
    if (value) return value;
  }
  throw new Error(`Timed out waiting for ${what}.`);
}

export function launch([command, ...args]: string[], env: object = {}, cwd = ROOT): Omit<Running, 'url'> {
  const child = spawn(command, args, { cwd, env: { PATH: process.env.PATH, ...env } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const exited = once(child, 'close').then(([code]) => code);
  const stop = () => {
    child.kill('SIGTERM');
    return exited;
  };
  return { child, output: () => output, exited, stop };
}

/** Starts a server on a free loopback port and waits for the line with its address. */
export async function startServer(env: object = {}, command = [process.execPath, MAIN], cwd = ROOT): Promise<Running> {
  const running = launch(command, { PORT: '0', ...env }, cwd);
  const [, port] = await until('the server to listen', () => {
    if (running.child.exitCode !== null) throw new Error(`The server exited: ${running.output()}`);
    return /listening at http:\/\/[\d.]+:(\d+)/.exec(running.output());
  });
  return { ...running, url: `http://127.0.0.1:${port}` };
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Returns the value of one series of /metrics, given its name and labels as they are printed. */
export async function metric(url: string, series: string): Promise<number> {
  const lines = (await (await fetch(`${url}/metrics`)).text()).split('\n');
  return Number(lines.find((line) => line.startsWith(`${series} `))?.slice(series.length) ?? 0);
}

/** Runs the built command, and gives its exit code and all that it printed. */
export async function runToEnd(args: string[], env = {}) {
  const { exited, output } = launch([process.execPath, MAIN, ...args], { PORT: '0', ...env });
  return { code: await exited, output: output() };
}

/** What `npm start` and the image set in the environment, and the flags that they give Node. */
export const SHIPPED_ENVIRONMENT = { MALLOC_MMAP_THRESHOLD_: '60000', MALLOC_ARENA_MAX: '1' };
export const SHIPPED_FLAGS = ['--v8-pool-size=1', '--max-semi-space-size=8'];
/** The same as an environment, for a server that is started directly. */
export const AS_SHIPPED = { ...SHIPPED_ENVIRONMENT, NODE_OPTIONS: SHIPPED_FLAGS.join(' ') };
