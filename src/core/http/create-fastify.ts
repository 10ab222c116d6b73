// Sets Fastify up for a service that reads bodies itself, and that must answer whatever arrives.

import { METHODS } from 'node:http';
import { type FastifyError, type FastifyInstance, type FastifyReply, fastify, type RouteOptions } from 'fastify';
import { problemResponse } from '../signing/protocol.js';
import type { Core } from './core.js';
import { SWEEP_INTERVAL_MS } from './in-flight-bodies.js';
import { UNMATCHED_ROUTE } from './metrics.js';
import { fromFastifyError, MAX_HEADER_BYTES, refuseUnmatched, refuseUnparsed } from './refusals.js';
import { isTrial, send } from './signing-route.js';

export function createFastify(core: Core, keepAliveMs: number): FastifyInstance {
  const { errors, metrics, scheduler, requestTimeoutMs } = core;
  const subpathRoutes: RouteOptions[] = [];
  const routeAbove = (url: string): RouteOptions | undefined =>
    subpathRoutes.find((route) => isAtOrBelow(url, route.url));
  // `InFlightBodies` ends a stalled body before this, so that the route can answer. Node's timeout catches the rest.
  const requestTimeout = 2 * requestTimeoutMs + 2 * SWEEP_INTERVAL_MS;
  const app = fastify({
    logger: false,
    // A plugin may load large files for longer than the default allows.
    pluginTimeout: 0,
    requestTimeout,
    keepAliveTimeout: keepAliveMs,
    connectionTimeout: 2 * requestTimeout,
    http: {
      headersTimeout: requestTimeoutMs,
      requestTimeout,
      connectionsCheckingInterval: SWEEP_INTERVAL_MS,
      maxHeaderSize: MAX_HEADER_BYTES,
      requireHostHeader: false,
    },
    // No route has a `schema`, and loading Fastify's own compilers would take a tenth of the start.
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
    // A wildcard route would not do for subpaths, because the router refuses a bad escape in them.
    rewriteUrl: ({ url = '/' }) => routeAbove(url)?.url ?? withoutTrailingSlash(url),
    // A URL can have 96 KiB of parameters. The signing routes read the few they need with the bounded form reader.
    routerOptions: { querystringParser: () => ({}) },
    clientErrorHandler: (error, socket) => refuseUnparsed(error, socket, core, routeAbove),
    // No hooks run for these errors, so the request is counted here.
    frameworkErrors(error, _request, reply: FastifyReply): void {
      const problem = errors.report(fromFastifyError(error));
      metrics.countRequest(UNMATCHED_ROUTE, problem.status, 0);
      send(reply, problemResponse(problem));
    },
  });
  app.decorate('core', core);
  app.addHook('onRoute', (route) => {
    core.routes.push(route);
    if (route.config?.takesSubpaths) subpathRoutes.push(route);
  });

  // Routes read bodies themselves. Fastify would skip a GET's body, and refuse some before a gateway route could answer.
  for (const method of METHODS) app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  // Without this undocumented flag, a client that closes its side after sending would lose any reply that is not instant.
  Object.assign(app.server, { httpAllowHalfOpen: true });
  app.setNotFoundHandler((request, reply) => refuseUnmatched(request, reply, errors));
  app.setErrorHandler<FastifyError>((error, request, reply) => {
    const problem = errors.report(fromFastifyError(error));
    const { protocol } = request.routeOptions.config;
    if (protocol && !isTrial(request)) scheduler.recordUnsigned(problem.code);
    send(reply, protocol?.refuse(problem) ?? problemResponse(problem));
  });
  return app;
}

function isAtOrBelow(url: string, path: string): boolean {
  return url.startsWith(path) && (url.length === path.length || '/?#'.includes(url[path.length]));
}

/** Fastify's own setting for this would break the relative addresses of Swagger UI. */
function withoutTrailingSlash(url: string): string {
  return url.replace(/^(\/(?!docs\/)[^?]+)\/(?=$|\?)/, '$1');
}

function noCompiler(): never {
  throw new Error('A route of this service describes itself in `config.contract`, not in `schema`.');
}
