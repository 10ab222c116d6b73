// For a caller who asks for itself: results and problems as JSON, or a bare text.

import Negotiator from 'negotiator';
import { coordinatesOf, type Schema } from '../normalizer/index.js';
import { readDirect } from '../request/direct.js';
import type { Item, Payload } from '../request/fields.js';
import { Problem } from '../request/problem.js';
import type { Message } from '../request/raw-request.js';
import type { Attempt } from '../signing/context.js';
import type { Signed } from '../signing/signed.js';
import type { Form } from './form.js';
import { JSON_TYPE, jsonReply, problemReply, type Reply, TEXT_TYPE } from './protocol.js';

const MAX_READ_ACCEPT_LENGTH = 1024;

export interface View {
  readonly needsText: boolean;
  json(signed: Signed): string;
  text(signed: Signed): string | undefined;
}

export const SIGNATURE: View = {
  needsText: false,
  json: ({ json }) => json,
  text: ({ signature }) => signature,
};

export const NORMALIZED: View = {
  needsText: true,
  json: ({ json, normalized }) => `${json.slice(0, -1)},"normalized":${JSON.stringify(normalized)}}`,
  text: ({ normalized }) => normalized,
};

const NO_BATCH = new Problem(
  'InvalidRequest',
  'This route takes a JSON array of requests, such as [{"document": "{ a }"}].',
);

export function directForm(view: View, takes: 'either' | 'batch'): Form {
  return {
    answer: (message, attempt) => answer(message, attempt, view, takes === 'batch'),
    refuse: (_message, problem) => problemReply(problem),
  };
}

function answer(message: Message, attempt: Attempt, view: View, needsBatch: boolean): Reply {
  let payload: Payload | Problem;
  try {
    payload = readDirect(message, attempt);
    if (needsBatch && !Array.isArray(payload)) throw NO_BATCH;
  } catch (error) {
    return problemReply(attempt.fail(error));
  }
  const json = (item: Item, signed: Signed): string =>
    item instanceof Problem || item.coordinates !== true
      ? view.json(signed)
      : withCoordinates(view.json(signed), signed, attempt.schema);
  if (Array.isArray(payload)) {
    attempt.expectItems(payload.length);
    const items = payload.map((item) => {
      const outcome = attempt.sign(item, view.needsText);
      return outcome instanceof Problem ? JSON.stringify(outcome) : json(item, outcome);
    });
    return jsonReply(`[${items.join(',')}]`);
  }
  const outcome = attempt.sign(payload, view.needsText);
  if (outcome instanceof Problem) return problemReply(outcome);
  return prefersText(message.accept) ? textReply(outcome, view) : jsonReply(json(payload, outcome));
}

export function withCoordinates(json: string, { usage }: Signed, schema: Schema | undefined): string {
  return usage && schema ? `${json.slice(0, -1)},${JSON.stringify(coordinatesOf(usage, schema)).slice(1)}` : json;
}

function textReply(outcome: Signed, view: View): Reply {
  const headers: Record<string, string> = { 'content-type': TEXT_TYPE };
  const codes = new Set(outcome.warnings.map(({ code }) => code));
  if (codes.size > 0) headers['x-graphql-signature-warnings'] = [...codes].join(',');
  return { status: 200, headers, body: `${view.text(outcome)}\n` };
}

function prefersText(header: string | undefined): boolean {
  if (header === undefined || !/text\//i.test(header)) return false;
  const accept = header.slice(0, MAX_READ_ACCEPT_LENGTH);
  return new Negotiator({ headers: { accept } }).mediaType([JSON_TYPE, TEXT_TYPE]) === TEXT_TYPE;
}
