// Apollo Router's coprocessor protocol. The router wraps its client's request in a JSON envelope, and gets the
// envelope back with the signature added to its context.

import { CLIENT_HEADERS, type Client, clientFromHeaders, clientOf } from '../core/request/client.js';
import { decodeText } from '../core/request/decode.js';
import { urlFields } from '../core/request/formats/form.js';
import { JsonReader } from '../core/request/formats/json-reader.js';
import { inflate } from '../core/request/inflate.js';
import { parseText } from '../core/request/payload.js';
import { bodyTooLarge, Problem, truncationProblem } from '../core/request/problem.js';
import type { RawRequest, ReadOptions } from '../core/request/raw-request.js';
import {
  jsonResponse,
  methodNotAllowed,
  type Protocol,
  problemResponse,
  type RawResponse,
} from '../core/signing/protocol.js';
import type { ItemResult } from '../core/signing/result.js';
import type { SigningContext } from '../core/signing/signer.js';
import { INLINE_LIMIT_EXCEEDED, NO_INLINE_LIMITS } from '../normalizer/index.js';
import { type ClientRequest, signatureOrError, signClientRequest } from './client-request.js';

const SIGNATURE_KEY = 'graphql_signature::signature';
const ERROR_KEY = 'graphql_signature::error';
/** The router's own entries about the client. Router 1 has the second pair, as has Router 2 with `context: deprecated`. */
const CLIENT_ENTRIES = ['apollo::telemetry::client', 'apollo_telemetry::client'].map((prefix) => ({
  name: `${prefix}_name`,
  version: `${prefix}_version`,
}));
const CLIENT_KEYS = CLIENT_ENTRIES.flatMap(({ name, version }) => [name, version]);
const SIGNED_STAGES = ['RouterRequest', 'SupergraphRequest'];
/** Room for the headers, context and schema that the router can be configured to send. */
const EXTRA_BYTES = 2 * 1024 * 1024;
/** How much of a refused envelope the event loop reads, to find what the response must repeat. */
const MAX_REFUSED_BYTES = 64 * 1024;

type EnvelopeHead = { version: number; stage: string; id?: string | null };

interface Envelope {
  head: EnvelopeHead;
  /** The client's body as text, whether it came as a string or as JSON. */
  body: string;
  path: string;
  /** The source text of the context's entries, without ours or the braces. Parsing them would round 64-bit ids. */
  entries: string;
  /** From the client's headers, if the router is configured to send them. */
  headerClient?: Client | undefined;
  /** From the context, which the router can send without the client's credentials. */
  contextClient?: Client | undefined;
}

type Context = Pick<Envelope, 'entries' | 'contextClient'>;

/** Stands in for an envelope that cannot be read. The response may then work, where an error status surely fails. */
const DEFAULT_ENVELOPE: Envelope = {
  head: { version: 1, stage: 'SupergraphRequest' },
  body: '',
  path: '',
  entries: '',
};

export const apolloCoprocessor: Protocol = {
  name: 'apolloCoprocessor',
  maxRequestBytes,
  handle,
  refuse: (problem, request) => envelopeResponse(request ? readEnvelopeStart(request) : DEFAULT_ENVELOPE, [problem]),
};

/** Escaping a JSON body into a string at most doubles it. */
function maxRequestBytes(maxBodyBytes: number): number {
  return 2 * maxBodyBytes + EXTRA_BYTES;
}

function handle(request: RawRequest, context: SigningContext): RawResponse {
  const { maxBytes, inline } = context;
  const { truncationReason } = request.body;
  const truncation = truncationReason && truncationProblem(truncationReason, maxBytes);
  let envelope: Envelope;
  try {
    const bytes = inflate(request, { maxBytes: maxRequestBytes(maxBytes), inline });
    envelope = readEnvelope(decodeText(bytes, 'utf-8'), truncation !== undefined);
  } catch (error) {
    if (error === INLINE_LIMIT_EXCEEDED) throw error;
    if (request.method !== 'POST') return methodNotAllowed('POST', (problem) => context.fail(problem));
    return problemResponse(context.fail(truncation ?? error));
  }
  if (truncation) return envelopeResponse(envelope, [context.fail(truncation)]);
  if (!SIGNED_STAGES.includes(envelope.head.stage)) return envelopeResponse(envelope, []);
  context.stats.client = envelope.headerClient ?? envelope.contextClient ?? request.client;
  return envelopeResponse(
    envelope,
    signClientRequest(() => unwrap(envelope, context), context),
  );
}

function unwrap({ head, body, path }: Envelope, options: ReadOptions): ClientRequest {
  const { maxBytes } = options;
  if (Buffer.byteLength(body) > maxBytes || Buffer.byteLength(path) > maxBytes) throw bodyTooLarge(maxBytes);
  const payload = body === '' ? [] : parseText(body.replace(/^\uFEFF/, ''), options);
  return {
    payload,
    parameters: urlFields(path, options),
    urls: [path],
    expectsBody: body === '' && (path === '' || head.stage === 'SupergraphRequest'),
  };
}

/** The response never has `headers` or `body`, because the router would replace the client's with them. */
function envelopeResponse({ head: { version, stage, id }, entries }: Envelope, results: ItemResult[]): RawResponse {
  // Only a request stage needs `control`. At a response stage, `continue` would turn the status, even a 401, into 200.
  const control = stage.endsWith('Request') ? 'continue' : undefined;
  const head = JSON.stringify({ version, stage, control, id });
  // At a response stage, the router would delete every entry that a returned context lacks.
  if (!SIGNED_STAGES.includes(stage)) return jsonResponse(head);
  const { signature, error } = signatureOrError(results);
  const added = [signature && `"${SIGNATURE_KEY}":"${signature}"`, error && `"${ERROR_KEY}":"${error}"`];
  // The entries can have megabytes, so they stay out of `join`, which would copy them.
  const ours = added.filter(Boolean).join(',');
  return jsonResponse(`${head.slice(0, -1)},"context":{"entries":{${entries}${entries && ours && ','}${ours}}}}`);
}

/** The router writes the version, stage and id first, so the start of an envelope is enough to answer it. */
function readEnvelopeStart(request: RawRequest): Envelope {
  const length = Math.min(request.body.length, MAX_REFUSED_BYTES);
  const body = { chunks: [Buffer.concat(request.body.chunks, length)], length, truncationReason: undefined };
  const options = { maxBytes: MAX_REFUSED_BYTES, inline: { ...NO_INLINE_LIMITS, bytes: MAX_REFUSED_BYTES } };
  try {
    return readEnvelope(decodeText(inflate({ ...request, body }, options), 'utf-8'), true);
  } catch {
    return DEFAULT_ENVELOPE;
  }
}

export function readEnvelope(text: string, isTruncated: boolean): Envelope {
  const json = new JsonReader(text);
  const head: Record<string, unknown> = {};
  const rest: Omit<Envelope, 'head'> = { body: '', path: '', entries: '' };
  try {
    json.forEachMember((key) => {
      if (key === 'version' || key === 'stage' || key === 'id') head[key] = json.readShallow();
      else if (key === 'body' || key === 'path') rest[key] = readAsText(json);
      else if (key === 'context') Object.assign(rest, readContext(json, text));
      else if (key === 'headers') rest.headerClient = readClient(json);
      else json.skip();
    });
    json.expectEnd();
  } catch (error) {
    if (!isTruncated) throw error;
  }
  if (!isEnvelopeHead(head)) {
    throw new Problem(
      'InvalidRequest',
      'The body is not an Apollo Router coprocessor request: it needs "version" and "stage".',
    );
  }
  return { head, ...rest };
}

function isEnvelopeHead(head: Record<string, unknown>): head is EnvelopeHead {
  return Number.isInteger(head.version) && typeof head.stage === 'string' && typeof (head.id ?? '') === 'string';
}

function readAsText(json: JsonReader): string {
  if (json.isAtString()) return json.readShallow() as string;
  const source = json.readSource();
  return source === 'null' ? '' : source;
}

/** The router gives each header as a list of its values, under its name in lower case. */
function readClient(json: JsonReader): Client | undefined {
  const headers = new Map<string, string>();
  const readValue = (key: string): void => {
    const value = json.readShallow();
    if (typeof value === 'string' && !headers.has(key)) headers.set(key, value);
  };
  json.forEachMember((key) => {
    if (!CLIENT_HEADERS.some(({ name, version }) => key === name || key === version)) json.skip();
    else if (json.isAtArray()) json.forEachItem(() => readValue(key));
    else readValue(key);
  });
  return clientFromHeaders((name) => headers.get(name));
}

function readContext(json: JsonReader, text: string): Context {
  let context: Context = { entries: '' };
  json.forEachMember((key) => {
    if (key === 'entries') context = readEntries(json, text);
    else json.skip();
  });
  return context;
}

/** Copies whole runs of entries at once, so that a million entries do not become a million strings. */
function readEntries(json: JsonReader, text: string): Context {
  const runs: string[] = [];
  const clientValues = new Map<string, string>();
  let start = -1;
  let end = -1;
  json.forEachMember((key, keyStart) => {
    if (CLIENT_KEYS.includes(key) && json.isAtString()) clientValues.set(key, json.readShallow() as string);
    else json.skip();
    if (key !== SIGNATURE_KEY && key !== ERROR_KEY) {
      if (start < 0) start = keyStart;
      end = json.position;
    } else if (start >= 0) {
      runs.push(text.slice(start, end));
      start = -1;
    }
  });
  if (start >= 0) runs.push(text.slice(start, end));
  const clients = CLIENT_ENTRIES.map(({ name, version }) =>
    clientOf(clientValues.get(name), clientValues.get(version)),
  );
  return { entries: runs.join(','), contextClient: clients.find(Boolean) };
}
