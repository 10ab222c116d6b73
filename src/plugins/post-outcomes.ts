import { request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';

const TIMEOUT_MS = 10_000;
const MAX_REPLY_LENGTH = 4096;

export type Delivery =
  /** `rejectedBy` has the causes for which the service rejected some records. It has accounted for those itself. */
  | { readonly kind: 'delivered'; readonly rejectedBy: string[] }
  /** A busy or unreachable service may take the same body later. A refused body would be refused again. */
  | { readonly kind: 'busy' | 'unreachable' | 'refused'; readonly reason: string };

/** Never rejects. */
export type Post = (body: Buffer, signal: AbortSignal) => Promise<Delivery>;

/** Throws `TypeError` for a bad URL. The message does not quote it, since it may hold a password. */
export function outcomesUrl(serviceUrl: string | URL): URL {
  const url = URL.canParse(String(serviceUrl)) ? new URL(serviceUrl) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    throw new TypeError('graphql-signature: "url" must be the address of the service, such as http://127.0.0.1:7070.');
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/outcomes`;
  return url;
}

/** This does not use `fetch`, which costs the server more processor time for each body. */
export function postOutcomes(url: URL, body: Buffer, signal: AbortSignal): Promise<Delivery> {
  return new Promise<Delivery>((resolve, reject) => {
    const send = url.protocol === 'https:' ? requestHttps : requestHttp;
    const headers = { 'content-type': 'application/x-ndjson', 'content-length': body.length };
    const request = send(url, { method: 'POST', headers, signal, timeout: TIMEOUT_MS }, (reply) => {
      let text = '';
      reply.setEncoding('utf8').on('data', (chunk) => {
        text += chunk;
        if (text.length > MAX_REPLY_LENGTH) reply.destroy();
      });
      reply.on('error', reject).on('close', () => resolve(deliveryOf(reply.statusCode ?? 0, text)));
    });
    request.on('timeout', () => request.destroy(Object.assign(new Error(), { code: 'ETIMEDOUT' })));
    request.on('error', reject).end(body);
  }).catch((error: NodeJS.ErrnoException) => ({ kind: 'unreachable', reason: error.code ?? error.name }));
}

function deliveryOf(status: number, text: string): Delivery {
  if (status >= 500 || status === 408 || status === 429) return { kind: 'busy', reason: `status ${status}` };
  if (status !== 200) return { kind: 'refused', reason: `status ${status}` };
  try {
    return { kind: 'delivered', rejectedBy: Object.keys(JSON.parse(text).rejectedBy) };
  } catch {
    return { kind: 'refused', reason: 'the reply is not from graphql-signature' };
  }
}
