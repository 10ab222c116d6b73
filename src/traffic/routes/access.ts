import { isIP } from 'node:net';
import type { FastifyRequest } from 'fastify';
import { Problem } from '../../core/request/problem.js';

/** The values of `OPERATIONS_ACCESS`. */
export type Access = 'local' | 'all';

const LOCAL_PEERS = ['127.0.0.1', '::1', '::ffff:127.0.0.1'];
/** These headers reveal a proxy. A proxy on this machine is a local peer, but its clients may be remote. */
const PROXY_HEADER = /^(?:forwarded|via|x-forwarded-.*|x-real-ip)$/;
const HOST = /^(?:\[([^\]]+)\]|([^:]+))(?::\d+)?$/;

export const FORBIDDEN = new Problem(
  'Forbidden',
  'The table of operations reveals how your API is used, so it is served only on this machine, with a Host header of localhost or an IP address, ' +
    'and not through a proxy. ' +
    'Set OPERATIONS_ACCESS=all to open it.',
);

/**
 * Unless access is open to all, the peer must be local. The Host header is checked too, against DNS rebinding: a web
 * page can point a name of its own at 127.0.0.1. The peer of a Unix socket has no address, and counts as local.
 */
export function mayReadOperations({ socket, headers, raw }: FastifyRequest, access: Access): boolean {
  if (access === 'all') return true;
  // A plain nginx `proxy_pass` adds no header, but it speaks HTTP/1.0, which browsers and curl do not.
  if (raw.httpVersion === '1.0' || Object.keys(headers).some((name) => PROXY_HEADER.test(name))) return false;
  const [, bracketed, plain] = HOST.exec(headers.host ?? '') ?? [];
  const host = bracketed ?? plain ?? '';
  const isLocalPeer =
    socket.remoteAddress === undefined ? socket.localPort === undefined : LOCAL_PEERS.includes(socket.remoteAddress);
  return isLocalPeer && (host.toLowerCase() === 'localhost' || isIP(host) !== 0);
}
