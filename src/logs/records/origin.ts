// How a record relates to others. Many programs write several records for one request from a client.

import { APOLLO_ROUTER, HASURA, isHasuraLine } from '../producers.js';
import { givenText, type RecordFields } from './record-fields.js';

const MAX_ID_LENGTH = 200;
/** A shorter id is probably a counter, such as Fastify's `req-1`, which every process starts again. */
const MIN_UNIQUE_ID_LENGTH = 16;
const PROCESS_MARK = '\n';
const SPAN_ATTRIBUTE = /graphql\.(?:document|source)$/;
/** Spans for one step of a request, which repeat its document or a piece of it. */
const STEP = /^graphql[._ ](?:pars|validat|resolve|field|lex|analy|context)/i;

export interface Origin {
  /** Whether the record is about a step of a request or a request to a subgraph, and so must not be counted. */
  readonly isPart: boolean;
  /** The id that the other records of the same request have too. For a span, it is the trace's. */
  readonly id: string | undefined;
  readonly traceId: string | undefined;
  /** Whether the program may write the same operation several times for one request. */
  readonly repeats: boolean;
  /** How the record is counted if it shows a request without its text. */
  readonly missingTextCause: 'BodyNotLogged' | typeof HASURA.missingTextCause;
  /** Whether its document comes from tracing, which may have printed it anew or left parts out. */
  readonly isTraced: boolean;
  /** Set only for a span. */
  readonly spanName: string | undefined;
  /** Whether the record's kind alone says that an operation began, or that it failed. */
  readonly isOperation: boolean;
  readonly isError: boolean;
}

const PLAIN: Origin = {
  isPart: false,
  id: undefined,
  traceId: undefined,
  repeats: false,
  missingTextCause: 'BodyNotLogged',
  isTraced: false,
  spanName: undefined,
  isOperation: false,
  isError: false,
};

export function originOf(fields: RecordFields): Origin {
  const hasSpanAttribute = SPAN_ATTRIBUTE.test(fields.anchor);
  if (!hasSpanAttribute && !fields.has('kind') && !fields.has('requestId') && !fields.has('traceId')) return PLAIN;
  const kinds = fields.own('kind').map(({ text }) => text);
  const traceId = fields.first('traceId', idOf);
  const isSpan = traceId !== undefined && (fields.has('tracer') || (fields.has('start') && fields.has('end')));
  const isTraced = isSpan || hasSpanAttribute;
  const spanName = isTraced ? spanNameOf(fields) : '';
  const isHasura = isHasuraLine(kinds);
  const isRouter =
    kinds.some((kind) => APOLLO_ROUTER.clientEvent.test(kind)) ||
    (!isSpan && fields.anchor.startsWith(APOLLO_ROUTER.currentSpanPath));
  const isStep = isTraced && (fields.has('part') || isStepName(spanName));
  return {
    isPart: isStep || kinds.some((kind) => APOLLO_ROUTER.subgraphKind.test(kind)),
    id: (isSpan || isRouter ? traceId : undefined) ?? requestIdOf(fields),
    traceId,
    repeats: isHasura || (isRouter && !kinds.includes(APOLLO_ROUTER.requestEvent)),
    missingTextCause: isHasura ? HASURA.missingTextCause : 'BodyNotLogged',
    isTraced,
    spanName: isSpan ? spanName : undefined,
    isOperation: isHasura && kinds.includes(HASURA.startEvent),
    isError: isHasura && kinds.includes(HASURA.errorEvent),
  };
}

function isStepName(spanName: string): boolean {
  return STEP.test(spanName) || APOLLO_ROUTER.stepSpan.test(spanName) || APOLLO_ROUTER.subgraphKind.test(spanName);
}

function requestIdOf(fields: RecordFields): string | undefined {
  const id = fields.first('requestId', idOf);
  if (id === undefined || id.length >= MIN_UNIQUE_ID_LENGTH) return id;
  const names = fields
    .own('process')
    .flatMap(({ path, text }) => (path.parent.endsWith('req.') ? [] : text.slice(0, MAX_ID_LENGTH)));
  return id + PROCESS_MARK + names.join();
}

/** Whether another file may have the same id for another request. */
export function isLocalId(id: string): boolean {
  return id.includes(PROCESS_MARK);
}

/** Jaeger calls a span's name `operationName`. */
function spanNameOf(fields: RecordFields): string {
  const name =
    fields.own('kind').find(({ path }) => path.name === 'name') ??
    fields.own('operationName').find(({ path }) => path.text === 'operationName');
  return name?.text.slice(0, MAX_ID_LENGTH) ?? '';
}

function idOf(text: string): string | undefined {
  return text.length > MAX_ID_LENGTH ? undefined : givenText(text);
}
