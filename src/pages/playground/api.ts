import { routeUrl } from '../shared/dom.js';

/** No GraphQL document begins in this way, so the service also takes such a text for JSON. */
const JSON_START = /^\s*(?:\[|\{\s*")/;
const TIMEOUT_MS = 10_000;

export const UNREACHABLE = { code: 'Unreachable', detail: 'The service did not answer. Edit the text to try again.' };

export interface Request {
  /** A document, or a request's JSON as people paste it from their browser's network panel. */
  text: string;
  algorithm: string;
  operationName?: string;
}

export interface Result {
  signature: string;
  algorithm: string;
  operationName: string | null;
  normalized: string;
  warnings?: { code: string; message: string }[];
}

export interface Problem {
  code: string;
  detail: string;
  locations?: { line: number; column: number }[];
  operations?: string[];
}

export type Reply = Result | Problem;

export function isResult(reply: Reply | undefined): reply is Result {
  return reply !== undefined && 'signature' in reply;
}

export function isJson(text: string): boolean {
  return JSON_START.test(text);
}

/** Pasted JSON is sent untouched. The algorithm goes in the URL, so that one in the body wins. */
export function httpRequest(route: string, { text, algorithm, operationName }: Request): { url: string; body: string } {
  if (isJson(text)) return { url: `${routeUrl(route)}?${new URLSearchParams({ algorithm })}`, body: text };
  return { url: routeUrl(route), body: JSON.stringify({ document: text, algorithm, operationName }) };
}

/** Gives a reply for each item of a batch, and otherwise one. */
export async function normalize(request: Request, signal: AbortSignal): Promise<Reply[]> {
  const { url, body } = httpRequest('normalize', request);
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'x-graphql-signature-trial': 'true' },
      // A document is sent as a batch of one, which gets status 200 even if its item fails. So a half-typed document
      // does not show as a failed request in the browser's console or on a dashboard.
      body: isJson(request.text) ? body : `[${body}]`,
      signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]),
    });
    const replies: Reply[] = [await response.json()].flat();
    if (replies.length === 0) return [{ code: 'EmptyBatch', detail: 'The batch has no request to sign.' }];
    if (replies.every((reply) => isResult(reply) || reply.code)) return replies;
  } catch {
    // A network error is reported below, in the same way as an error page from a proxy.
  }
  return [UNREACHABLE];
}
