// How a record relates to others. Many programs write several records for one request from a client.

import { givenText, type RecordFields } from './record-fields.js';

const MAX_ID_LENGTH = 200;
/** Spans for one step of a request, which repeat its document or a piece of it. */
const STEP = /^(?:graphql[._ ](?:pars|validat|resolve|field|lex|analy|context)|parse_query$|query_planning$)/i;
/** What a federation router sends on to its subgraphs. */
const SUBGRAPH = /^(?:subgraph|connector)(?:$|[._ ](?:request|response|error|execute))/;
const ROUTER_EVENT = /^(?:router|supergraph)\./;
const HASURA_TYPES = ['query-log', 'http-log', 'websocket-log'];

export interface Origin {
  /** Whether the record is about a step of a request or a request to a subgraph, and so must not be counted. */
  readonly isPart: boolean;
  /** The id that the other records of the same request have too. For a span, it is the trace's. */
  readonly id: string | undefined;
  /** Whether the program may write the same operation several times for one request. */
  readonly repeats: boolean;
  readonly isHasura: boolean;
  /** Set only for a span. */
  readonly spanName: string | undefined;
  /** Whether the record's kind alone says that the request failed. */
  readonly isError: boolean;
}

const PLAIN: Origin = {
  isPart: false,
  id: undefined,
  repeats: false,
  isHasura: false,
  spanName: undefined,
  isError: false,
};

export function originOf(fields: RecordFields): Origin {
  if (!fields.has('kind') && !fields.has('requestId') && !fields.has('traceId') && !fields.has('part')) return PLAIN;
  const kinds = fields.own('kind').map(({ text }) => text);
  const traceId = fields.first('traceId', idOf);
  const isSpan = fields.has('start')
    ? fields.has('end') || fields.has('tracer')
    : fields.has('tracer') && fields.has('traceId');
  const isHasura = kinds.some((kind) => HASURA_TYPES.includes(kind));
  // A router can add the attributes of the current span to each of its events.
  const isRouter = kinds.some((kind) => ROUTER_EVENT.test(kind)) || (!isSpan && fields.anchor.startsWith('span.'));
  const names = isSpan
    ? [
        ...fields.own('kind').filter(({ path }) => path.name === 'name'),
        ...fields.own('operationName').filter(({ path }) => path.text === 'operationName'),
      ]
    : [];
  const isStep = (kind: string): boolean =>
    SUBGRAPH.test(kind) || ((isSpan || traceId !== undefined) && STEP.test(kind));
  const isTraced = isSpan && traceId !== undefined;
  return {
    isPart: fields.has('part') || kinds.some(isStep) || names.some(({ text }) => isStep(text)),
    id: isTraced || isRouter ? traceId : fields.first('requestId', idOf),
    repeats: isHasura || isRouter,
    isHasura,
    spanName: isTraced ? (names[0]?.text.slice(0, MAX_ID_LENGTH) ?? '') : undefined,
    isError: isHasura && kinds.includes('query_err'),
  };
}

function idOf(text: string): string | undefined {
  return text.length > MAX_ID_LENGTH ? undefined : givenText(text);
}
