import { Problem } from '../request/problem.js';

/** An HTTP reply as plain data, which can come from another thread. */
export interface Reply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | Uint8Array | undefined;
}

export const JSON_TYPE = 'application/json; charset=utf-8';
export const TEXT_TYPE = 'text/plain; charset=utf-8';

const JSON_HEADERS = { 'content-type': JSON_TYPE };
const PROBLEM_HEADERS = { 'content-type': 'application/problem+json; charset=utf-8' };
const RETRY_HEADERS = { ...PROBLEM_HEADERS, 'retry-after': '1' };

export function jsonReply(json: string): Reply {
  return { status: 200, headers: JSON_HEADERS, body: json };
}

export function problemReply(problem: Problem): Reply {
  const headers = problem.code === 'Overloaded' ? RETRY_HEADERS : PROBLEM_HEADERS;
  return { status: problem.status, headers, body: JSON.stringify(problem) };
}

export function methodNotAllowed(allowed: string, report: (problem: Problem) => Problem): Reply {
  const problem = new Problem('MethodNotAllowed', `This route does not take that method. Use ${allowed}.`);
  return { ...problemReply(report(problem)), headers: { ...PROBLEM_HEADERS, allow: allowed } };
}
