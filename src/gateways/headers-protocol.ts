// The protocol for nginx, Envoy and Traefik: they forward their client's request, and get four headers and no body.

import { combine, namesOperation } from '../core/request/combine.js';
import type { Fields } from '../core/request/fields.js';
import { urlFields } from '../core/request/formats/form.js';
import { readPayload } from '../core/request/payload.js';
import type { RawRequest, ReadOptions } from '../core/request/raw-request.js';
import type { Protocol, RawResponse } from '../core/signing/protocol.js';
import type { ItemResult } from '../core/signing/result.js';
import { type ClientRequest, signClientRequest, summarize } from './client-request.js';

/** nginx and Traefik send their client's URL in this header. */
const FORWARDED_URI = 'x-forwarded-uri';
/** Envoy sets this to `true` if it sent only the start of its client's body. */
const PARTIAL_BODY = 'x-envoy-auth-partial-body';

export const gatewayHeaders: Protocol = {
  name: 'gatewayHeaders',
  extraHeaders: [FORWARDED_URI, PARTIAL_BODY],
  handle: (request, context) => headersResponse(signClientRequest(() => readForwarded(request, context), context)),
  refuse: (problem) => headersResponse([problem]),
};

export function readForwarded(request: RawRequest, options: ReadOptions): ClientRequest {
  const { [FORWARDED_URI]: forwardedUri = '', [PARTIAL_BODY]: partial } = request.extraHeaders;
  const truncationReason = request.body.truncationReason ?? (partial === 'true' ? 'BodyTooLarge' : undefined);
  const body = { ...request.body, truncationReason };
  const payload = body.length > 0 || truncationReason ? readPayload({ ...request, body }, options, true) : [];
  // A CORS preflight runs no operation, whatever its URL says.
  const urls = request.method === 'OPTIONS' ? [] : [request.url, forwardedUri];
  return {
    payload,
    parameters: clientParameters(request.url, forwardedUri, options),
    urls,
    expectsBody: request.method === 'POST' && body.length === 0,
  };
}

/**
 * Envoy appends the client's URL to ours, while nginx and Traefik send it in a header.
 * Our own URL wins if it names an operation, because Envoy might pass on a header that the client forged.
 */
function clientParameters(url: string, forwardedUri: string, options: ReadOptions): Fields | undefined {
  const own = urlFields(url, options);
  if (own && namesOperation(own)) return own;
  const forwarded = urlFields(forwardedUri, options);
  return own && forwarded ? combine(own, forwarded) : (own ?? forwarded);
}

/**
 * The status is always 200, because a gateway takes any other for a refusal of its client.
 * All four headers are always present, so that they overwrite any that the client forged.
 */
function headersResponse(results: ItemResult[]): RawResponse {
  const { signature, operationType, operationName, error } = summarize(results);
  const headers = {
    'x-graphql-signature': signature,
    'x-graphql-operation-type': operationType,
    'x-graphql-operation-name': operationName,
    'x-graphql-signature-error': error,
  };
  return { status: 200, headers, body: undefined };
}
