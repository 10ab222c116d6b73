// A child process that repeats one request on many connections. It is separate so that its work does not delay the
// process that measures.

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { PLACEHOLDER } from './documents.js';

export interface FloodOrder {
  port: number;
  path: string;
  type: string;
  encoding: string;
  body: Buffer;
  connections: number;
  /** How many requests a connection sends before it reads their replies. */
  pipelined: number;
  seconds: number;
}

export interface FloodReport {
  answered: number;
  /** The number of connections that were closed with no reply, plus the gateway replies that were not 200. */
  failed: number;
  slowestMs: number;
}

const MAX_REQUESTS_EACH = 100_000;
let serial = 0;

function splitAtPlaceholders(body: Buffer): Buffer[] {
  const parts: Buffer[] = [];
  let start = 0;
  for (let at = body.indexOf(PLACEHOLDER); at >= 0; at = body.indexOf(PLACEHOLDER, start)) {
    parts.push(body.subarray(start, at));
    start = at + PLACEHOLDER.length;
  }
  return [...parts, body.subarray(start)];
}

/** Yields each reply's status line and headers, once its body has arrived too. */
async function* replyHeads(socket: Socket): AsyncGenerator<string, never> {
  const chunks: AsyncIterator<Buffer> = socket[Symbol.asyncIterator]();
  let unread: Buffer = Buffer.alloc(0);
  for (;;) {
    while (!unread.includes('\r\n\r\n')) unread = Buffer.concat([unread, (await chunks.next()).value]);
    const head = unread.toString('latin1', 0, unread.indexOf('\r\n\r\n') + 4);
    let left = head.length + Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 0);
    while (left > unread.length) {
      left -= unread.length;
      unread = (await chunks.next()).value;
    }
    unread = unread.subarray(left);
    yield head;
  }
}

/** This uses a raw socket, because an HTTP client would use more processor time than the service does. */
async function repeat(
  { port, path, type, encoding, body, pipelined }: FloodOrder,
  parts: Buffer[],
  deadline: number,
  report: FloodReport,
): Promise<void> {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true });
  const heads = replyHeads(socket);
  const writeRequest = (): void => {
    socket.write(
      `POST ${path} HTTP/1.1\r\nHost: flood\r\nContent-Type: ${type}\r\nContent-Encoding: ${encoding}\r\nContent-Length: ${body.length}\r\n\r\n`,
    );
    for (const [index, part] of parts.entries()) {
      if (index > 0) socket.write(String(++serial).padStart(PLACEHOLDER.length, '1'));
      socket.write(part);
    }
  };
  try {
    for (let count = 0; count < MAX_REQUESTS_EACH && performance.now() < deadline; count += pipelined) {
      socket.cork();
      for (let sent = 0; sent < pipelined; sent++) writeRequest();
      socket.uncork();
      const start = performance.now();
      for (let read = 0; read < pipelined; read++) {
        const { value: head } = await heads.next();
        report[path.startsWith('/gateway') && !head.startsWith('HTTP/1.1 200') ? 'failed' : 'answered']++;
      }
      report.slowestMs = Math.max(report.slowestMs, performance.now() - start);
    }
  } catch {
    report.failed++;
  }
  socket.destroy();
}

async function sendDatagrams({ port, body }: FloodOrder, deadline: number): Promise<void> {
  const socket = createSocket('udp4');
  for (let count = 0; count < MAX_REQUESTS_EACH && performance.now() < deadline; count++)
    await new Promise((resolve) => socket.send(body, port, '127.0.0.1', resolve));
  socket.close();
}

process.send?.('ready');
for (;;) {
  const [order]: FloodOrder[] = await once(process, 'message');
  const report: FloodReport = { answered: 0, failed: 0, slowestMs: 0 };
  const deadline = performance.now() + order.seconds * 1000;
  const parts = splitAtPlaceholders(order.body);
  await Promise.all(
    Array.from({ length: order.connections }, () =>
      order.path === 'syslog' ? sendDatagrams(order, deadline) : repeat(order, parts, deadline, report),
    ),
  );
  process.send?.(report);
}
