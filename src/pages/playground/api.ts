import { routeUrl } from '../shared/dom.js';

export interface Request {
  document: string;
  algorithm: string;
  operationName?: string;
}

export interface Result {
  signature: string;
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

export async function normalize(request: Request, signal: AbortSignal): Promise<Reply> {
  try {
    // The request is sent as a batch of one, which gets status 200 even if its item fails. So a half-typed document
    // does not show as a failed request in the browser's console or on a dashboard.
    const response = await fetch(routeUrl('normalize'), {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'x-graphql-signature-trial': 'true' },
      body: JSON.stringify([request]),
      signal,
    });
    const body: Reply[] | Problem = await response.json();
    if (Array.isArray(body)) return body[0];
    if (body.code) return body;
  } catch {
    // A network error is reported below, in the same way as an error page from a proxy.
  }
  return { code: 'Unreachable', detail: 'The service did not answer. Edit the document to try again.' };
}
