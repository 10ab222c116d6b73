// The request that a gateway's client sent, from what the gateway passes on.

import type { Envelope } from './envelope.js';
import { documentFields, type Payload, urlFields } from './fields.js';
import type { Message, ReadLimits } from './message.js';
import { parsePayload, readPayload } from './payload.js';
import { bodyTooLarge } from './problem.js';

export function readForwarded(message: Message, limits: ReadLimits): Payload {
  const { body, url, forwardedUri = '' } = message;
  if (body.length > 0 || body.cutBy) return readPayload(message, limits);
  // Envoy appends the customer's URL to ours, and might pass on a forged header. Traefik has only the header.
  const own = urlFields(url);
  if (own && (own.query !== undefined || own.isPersisted)) return own;
  return urlFields(forwardedUri) ?? own ?? documentFields(undefined);
}

export function readEnveloped({ body, path }: Envelope, maxBytes: number): Payload {
  if (Buffer.byteLength(body || path) > maxBytes) throw bodyTooLarge(maxBytes);
  if (body === '') return urlFields(path) ?? documentFields(undefined);
  return parsePayload(body.replace(/^\uFEFF/, ''), 'unknown');
}
