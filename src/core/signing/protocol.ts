import { Problem } from '../request/problem.js';
import type { RawRequest } from '../request/raw-request.js';
import type { SigningContext } from './signer.js';

/** One way to ask for signatures over HTTP. It does no I/O, so it can run on any thread. */
export interface Protocol {
  /** A function cannot be sent to another thread, so the worker finds the protocol by this. */
  readonly name: string;
  /** The headers that it reads, beside those that every `RawRequest` has. */
  readonly extraHeaders?: readonly string[];
  /** The largest body to receive, if that is not simply `MAX_BODY_BYTES`. */
  maxRequestBytes?(maxBodyBytes: number): number;
  /** Reads the request, signs its items and writes the response. */
  handle(request: RawRequest, context: SigningContext): RawResponse;
  /** The response for a request that could not be handled. This runs on the event loop, so it must do little work. */
  refuse(problem: Problem, request?: RawRequest): RawResponse;
}

/** An HTTP response as plain data, so that it can come from another thread. */
export interface RawResponse {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | Uint8Array | undefined;
}

export const JSON_TYPE = 'application/json; charset=utf-8';

const JSON_HEADERS = { 'content-type': JSON_TYPE };
const PROBLEM_HEADERS = { 'content-type': 'application/problem+json; charset=utf-8' };
const RETRY_HEADERS = { ...PROBLEM_HEADERS, 'retry-after': '1' };

export function jsonResponse(json: string): RawResponse {
  return { status: 200, headers: JSON_HEADERS, body: json };
}

export function problemResponse(problem: Problem): RawResponse {
  const headers = problem.code === 'Overloaded' ? RETRY_HEADERS : PROBLEM_HEADERS;
  return { status: problem.status, headers, body: JSON.stringify(problem) };
}

/** `count` is called with the problem, so that it shows in the metrics. */
export function methodNotAllowed(allowed: string, count: (problem: Problem) => void): RawResponse {
  const problem = new Problem('MethodNotAllowed', `This route does not take that method. Use ${allowed}.`);
  count(problem);
  return { ...problemResponse(problem), headers: { ...PROBLEM_HEADERS, allow: allowed } };
}
