import { once } from 'node:events';
import { type IncomingHttpHeaders, type RequestOptions, request } from 'node:http';
import { connect } from 'node:net';
import { pino } from 'pino';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { createApp } from '../../src/app/app.js';
import { readConfig } from '../../src/config.js';
import { listen } from '../../src/core/http/listen.js';
import { NO_INLINE_LIMITS } from '../../src/normalizer/index.js';
import { runToEnd, until } from './process.js';

const FORCED = {
  loop: NO_INLINE_LIMITS,
  worker: { bytes: -1, nodes: 0, tokens: 0, items: 0, parts: 0 },
};

export type ThreadName = keyof typeof FORCED;

export const JSON_HEADERS = { 'content-type': 'application/json' };

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
  // biome-ignore lint/suspicious/noExplicitAny: tests look into replies of every shape
  json: any;
}

/** Unlike `fetch`, this adds no content type, leaves the path alone, and sends a GET's body. An object goes as JSON. */
export async function send(url: string, path: string, body?: unknown, options: RequestOptions = {}): Promise<Reply> {
  const isRaw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
  const bytes = Buffer.from(isRaw ? (body ?? '') : JSON.stringify(body));
  const headers = { 'content-length': bytes.length, ...(isRaw ? {} : JSON_HEADERS), ...options.headers };
  const [response] = await once(request(url, { method: 'POST', path, ...options, headers }).end(bytes), 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  const json = text && response.headers['content-type']?.includes('json') ? JSON.parse(text) : undefined;
  return { status: response.statusCode, headers: response.headers, text, json };
}

export function expectProblem(reply: Reply, status: number, code: string, detail = ''): void {
  expect(reply.json).toMatchObject({
    status,
    code,
    title: expect.any(String),
    detail: expect.stringContaining(detail),
  });
  expect([reply.status, reply.headers['content-type']]).toEqual([status, 'application/problem+json; charset=utf-8']);
}

/** A connection that says exactly what it is told to. */
export async function rawClient(url: string, bytes = '') {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  await once(socket, 'connect');
  let received = '';
  socket.setEncoding('latin1').on('data', (chunk) => (received += chunk));
  // A reset shows as an early `closed`.
  socket.on('error', () => {});
  const closed = new Promise<string>((resolve) => socket.on('close', () => resolve(received)));
  if (bytes) socket.write(bytes);
  return { socket, closed, waitFor: (text: string) => until(text, () => received.includes(text) && received) };
}

export function rawPost(path: string, body: string, length = body.length): string {
  return `POST ${path} HTTP/1.1\r\nHost: test\r\nContent-Length: ${length}\r\n\r\n${body}`;
}

function createService(env: Record<string, string>, thread: ThreadName | undefined) {
  let stop: (() => Promise<unknown>) | undefined;
  const service = {
    url: '',
    syslogAddress: '',
    logs: [] as Record<string, unknown>[],
    post: (path: string, body?: unknown, headers = {}) => send(service.url, path, body, { headers }),
    request: (method: string, path: string, body?: unknown, headers = {}) =>
      send(service.url, path, body, { method, headers }),
    /** Gives the JSON of a GET. */
    get: async (path: string) => (await service.request('GET', path)).json,
    async start() {
      const config = readConfig({ PORT: '0', GATEWAY_WAIT_MS: '30000', ...env });
      const log = pino({ level: config.logLevel }, { write: (line) => service.logs.push(JSON.parse(line)) });
      const app = createApp({ ...config, inlineLimits: thread && FORCED[thread] }, log);
      const listeners = await listen(app, config).catch((error) => app.close().then(() => Promise.reject(error)));
      Object.assign(service, { url: listeners.addresses[0], syslogAddress: app.syslogAddress ?? '' });
      stop = () => listeners.drain(0).then(() => app.close());
    },
    async stop() {
      await stop?.();
      stop = undefined;
    },
  };
  return service;
}

/** The app, in this process on a loopback port, for the tests of the surrounding suite. A thread can be forced. */
export function useService(env: Record<string, string> = {}, thread = process.env.THREAD as ThreadName | undefined) {
  const service = createService(env, thread);
  beforeAll(service.start);
  afterAll(service.stop);
  return service;
}

/** The same, for one test. */
export async function startService(env: Record<string, string> = {}, thread?: ThreadName) {
  const service = createService(env, thread);
  await service.start();
  onTestFinished(service.stop);
  return service;
}

export async function expectOneLine(env: object, words: string, args: string[] = []) {
  const { code, output } = await runToEnd(args, env);
  expect([code, ...output.split('\n')]).toEqual([1, expect.stringContaining(words), '']);
}
