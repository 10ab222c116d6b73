// Gives the usual error replies to requests that Node or Fastify turn down before any route sees them.

import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyError, FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { Problem, requestTimeout } from '../request/problem.js';
import type { ErrorReporter } from '../signing/error-reporter.js';
import { methodNotAllowed, problemResponse, type RawResponse } from '../signing/protocol.js';
import type { Core } from './core.js';
import { UNMATCHED_ROUTE } from './metrics.js';
import { send } from './signing-route.js';

/** This is above the 60 KiB of headers that Envoy lets through. */
export const MAX_HEADER_BYTES = 96 * 1024;

const NOT_FOUND = new Problem('NotFound', 'There is no such route. See /docs for the list of routes.');

export function refuseUnmatched(
  { server, url, method }: FastifyRequest,
  reply: FastifyReply,
  errors: ErrorReporter,
): void {
  const allowed = ['GET', 'HEAD', 'POST'].filter((other) => server.findRoute({ method: other, url }));
  if (allowed.length === 0 || allowed.includes(method)) send(reply, problemResponse(errors.report(NOT_FOUND)));
  else
    send(
      reply,
      methodNotAllowed(allowed.join(', '), (problem) => errors.report(problem)),
    );
}

/**
 * Turns an error from Fastify into a `Problem`. Fastify's message is never passed on, because it quotes the URL, which
 * may hold a document.
 */
export function fromFastifyError(error: FastifyError | Problem): Problem | FastifyError {
  if (error instanceof Problem) return error;
  const status = error.statusCode ?? 500;
  if (status >= 500) return error;
  if (status === 403 || status === 404) return NOT_FOUND;
  return new Problem('InvalidRequest', 'The URL or a header is not valid. Check that each % begins an escape.');
}

function fromClientError(code: string | undefined): Problem {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return requestTimeout();
  if (code === 'HPE_HEADER_OVERFLOW') {
    return new Problem(
      'HeadersTooLarge',
      `The URL and headers are over ${MAX_HEADER_BYTES} bytes. Send the document as the body.`,
    );
  }
  return new Problem('InvalidRequest', `The request is not valid HTTP/1.1 (${code}).`);
}

/**
 * Replies to bytes that Node could not parse as a request. There is no request object, so the intended route is read
 * from the raw packet that caused the error.
 */
export function refuseUnparsed(
  error: NodeJS.ErrnoException & { rawPacket?: unknown },
  socket: Socket,
  { errors, metrics, scheduler }: Core,
  routeOf: (url: string) => RouteOptions | undefined,
): void {
  const isHangUp = error.code === 'ECONNRESET' || error.code === 'HPE_INVALID_EOF_STATE';
  if (socket.writable && socket.writableLength === 0 && !isHangUp) {
    const problem = errors.report(fromClientError(error.code));
    const packet = Buffer.isBuffer(error.rawPacket) ? error.rawPacket.toString('latin1', 0, 100) : '';
    const route = routeOf(packet.split(' ')[1] ?? '');
    const reply = route?.config?.protocol?.refuse(problem) ?? problemResponse(problem);
    metrics.countRequest(route?.url ?? UNMATCHED_ROUTE, reply.status, 0);
    // The route is not known, so it may have been a signing route. A connection that never spoke sent no request.
    if (socket.bytesRead > 0) scheduler.recordUnsigned(problem.code);
    socket.write(asHttp(reply));
  }
  socket.destroy();
}

function asHttp({ status, headers, body = '' }: RawResponse): string {
  const all = { ...headers, 'content-length': Buffer.byteLength(body), connection: 'close' };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${body}`;
}
