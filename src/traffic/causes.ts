// Every cause that a reply can name, with what it means and what to do. The API reference and the pages show these texts.

export function keysOf<Key extends string>(meanings: Record<Key, unknown>): Key[] {
  return Object.keys(meanings) as Key[];
}

/** Why a request that may have run has unknown fields. An error code that is in no list here is such a cause too. */
export const UNACCOUNTED_CAUSES = {
  PersistedQueryOnly:
    'The request had only an unknown id. It stops counting when its text arrives. Name your manifests in PERSISTED_DOCUMENTS or --persisted.',
  NoDocument:
    "The request had an `operationName` but no document, seems to have had an id in its URL's path, or was a POST " +
    'whose body the gateway did not forward.',
  NotInTable: 'The table was full and dropped the operation. Raise OPERATIONS_MAX.',
  UnknownSelection:
    'The operation selects a field of this name on a type that the schema does not define, such as a generated one. ' +
    'Or it reaches a directive that names the field and is not understood, such as a connector.',
  NoText: 'Only the signature is known. For `digest`, give `--operations`.',
  UnknownSignature:
    'An outcome came for a signature that the table lacks. With Redis, ask with `scope=all`, where it stops counting ' +
    'if any replica signs the operation within two hours. A full table is another cause, and can count a request ' +
    'twice. Raise OPERATIONS_MAX on every replica.',
  NoTime: 'The log has no time for the request, so it cannot be placed in a window of `days`. Give `--time`.',
  TextTruncated: 'The text is over 32 KiB.',
  NoStructuralText:
    'An entry of `typed` keeps up to 8 `structural` texts, and the request had another or an unknown one.',
  NonstandardSyntax: 'The request was refused for syntax that some servers accept. Send it with `lenient`.',
  BodyTooLarge: "The body was too large. Raise MAX_BODY_BYTES, and Envoy's `max_request_bytes`.",
  Overloaded: 'The service was too busy to sign the request. Add replicas, or limit the rate at the gateway.',
  ConnectionClosed: 'The request did not reach the service whole.',
  GatewayError: 'The gateway logged that the service did not answer.',
  RecordsLost: 'The request may have been among outcomes that the service refused, or that a server had to drop.',
  BodyNotLogged: 'A request to a GraphQL endpoint was logged without its text. Log the body or the signature.',
  QueryLogOff: 'Hasura logged the request without its text. Turn its `query-log` on.',
  DamagedRecord: "The log record's JSON is cut or damaged.",
  LineTooLong: 'The log record is over 4 MiB.',
  DamagedRequest: 'The request cannot be parsed, and seems to have been cut or altered by the logger.',
  UnreadText:
    'The log has a request in plain text, after another on the same line, or under a key that `--field` must name.',
  MissingFragments: "A span's document lacks its fragments, as graphql-java's do. Log the request or its signature.",
};

/** These requests are counted as signed too. The last two causes are found only by `check`. */
export const CAUSES_OF_SIGNED = [
  'NoText',
  'NoTime',
  'TextTruncated',
  'NoStructuralText',
  'NotInTable',
  'UnknownSelection',
  'NotInReport',
  'UnknownArgument',
];

/** No server that follows the specifications runs such a request, so it uses no field. */
export const INVALID_CAUSES = [
  'SyntaxError',
  'NotExecutable',
  'NoOperations',
  'OperationNotFound',
  'AmbiguousOperation',
  'InvalidRequest',
  'MethodNotAllowed',
  'RefusedByServer',
] as const;

/** These are counted like causes, but no reply shows them. */
export const BOOKKEEPING = {
  Signed: 'The request was signed.',
  NoOperation: 'A gateway forwarded a request that holds no operation, such as a CORS preflight.',
  Resolved: 'The request had an unknown id, whose text arrived later.',
  RefusalReported: 'An outcome says that the server refused a request which got this code from the service.',
};

export type Cause = keyof typeof UNACCOUNTED_CAUSES | (typeof INVALID_CAUSES)[number] | keyof typeof BOOKKEEPING;

export function kindOf(cause: string): 'unaccounted' | 'invalid' | 'bookkeeping' {
  if (Object.hasOwn(BOOKKEEPING, cause)) return 'bookkeeping';
  return INVALID_CAUSES.some((invalid) => invalid === cause) ? 'invalid' : 'unaccounted';
}

/** Why an unknown number of requests may be missing from an answer. */
export const INCOMPLETE_CAUSES = {
  RedisUnavailable: 'Redis cannot be read, so this shows only one replica. Its log has the cause.',
  RedisWriteFailed: "Redis refuses this replica's figures. Its log has the cause.",
  ReplicaSilent:
    'A replica stopped writing to Redis in the last 15 minutes, without shutting down. It was killed, or it cannot ' +
    'reach Redis. A question with `days` counts this as a gap instead.',
  RedisDataDamaged: "Something else has written to the service's keys in Redis. Delete those keys.",
  ClockSkew: "A replica's clock is more than five minutes from this one's. Synchronize the clocks.",
  InputFailed: 'An input could not be read to its end. The command printed why.',
};
export type IncompleteCause = keyof typeof INCOMPLETE_CAUSES;

/** Why requests may have been missed for a while. Of two that begin together, the earlier here is named. */
export const GAP_CAUSES = {
  DataLost: 'Redis lost data, as when it is emptied, fails over or is restored from a snapshot.',
  ClockJump: 'The clock jumped.',
  Crashed: 'The service was killed, or could not save its file.',
  ReplicaSilent: 'A replica stopped writing to Redis without shutting down.',
  Stopped: 'The service was stopped for over a minute.',
  NoRecords: 'The log has no request for a day or more.',
  NotObserved: 'Nothing is known of this time.',
};
export type GapCause = keyof typeof GAP_CAUSES;

/** Why the evidence is not enough to call anything unused. */
export const SHORTFALLS = {
  NoRequests: 'No signed request came in that time.',
  TooShort: 'Less than 99% of the window was observed.',
  Unaccounted: 'More requests could not be examined than are allowed.',
  Incomplete: 'An unknown number of requests is missing.',
};
export type Shortfall = keyof typeof SHORTFALLS;
