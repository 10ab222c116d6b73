// The special handling of programs whose logs the general rules would misread. Keys are given by their plain names, as
// in key-names.ts, except those of durations, whose exact spelling is the evidence for their unit.

/**
 * Hasura writes a `query-log` line with the text for each root field, and an `http-log` or `websocket-log` line with
 * the outcome. They share a request id.
 */
export const HASURA = {
  /** The `type` of each line that is about a request. */
  lineKinds: ['query-log', 'http-log', 'websocket-log'],
  /** Where a `websocket-log` line says what happened to an operation, and the two events that matter. */
  eventKey: 'operationtypetype',
  startEvent: 'started',
  errorEvent: 'query_err',
  /** The SQL that Hasura made stands under this key, with a `query` of its own. */
  sqlKey: 'generatedsql',
  /** It counts seconds. */
  durationKey: 'query_execution_time',
  /** A request has no text if `query-log` is off. */
  missingTextCause: 'QueryLogOff',
  missingTextAdvice:
    'requests that Hasura logged without their text; add query-log to HASURA_GRAPHQL_ENABLED_LOG_TYPES',
} as const;

export function isHasuraLine(kinds: string[]): boolean {
  return HASURA.lineKinds.some((kind) => kinds.includes(kind));
}

/**
 * Apollo Router writes an event or span for each stage of a request, and for each request that it sends on to a
 * subgraph. They share a trace id.
 */
export const APOLLO_ROUTER = {
  /** The kinds of the events about a client's request. */
  clientEvent: /^(?:router|supergraph)\./,
  /** One trace may have several requests, and each has this event once. */
  requestEvent: 'supergraph.request',
  /** The router can add the attributes of the current span to each of its events, under this path. */
  currentSpanPath: 'span.',
  /** Spans for one step of a request, which repeat its document. */
  stepSpan: /^(?:parse_query|query_planning|subgraph)$/i,
  /** The events and spans about what it sends on, and the key under which others describe that. */
  subgraphKind: /^(?:subgraph|connector)[._](?:request|response|error|execute)/,
  subgraphKey: 'subgraph',
} as const;

/** Traefik's `Duration` counts nanoseconds. The key of its status tells its lines from those of other programs. */
export const TRAEFIK = { durationKey: 'Duration', statusKey: 'downstreamstatus' } as const;

/** Kong logs its durations under this key. One is `latencies.request`, which ends in the name of a URL but is none. */
export const KONG = { durationsKey: 'latencies' } as const;
