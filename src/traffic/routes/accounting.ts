// The part of the contract about requests whose fields are not known, with the meaning of each cause.

import { explained } from '../../core/http/openapi.js';
import { array, integer, type JsonSchema, object, string } from '../../util/json-schema.js';

const UNACCOUNTED_CAUSES = {
  PersistedQueryOnly: 'The request had only an unknown id. It stops counting when the text of that id arrives.',
  NoDocument:
    "The request had an `operationName` but no document, seems to have had an id in its URL's path, or was a POST " +
    'whose body the gateway did not forward.',
  NotInTable: 'The table was full and dropped the operation.',
  UnknownSelection:
    'The operation selects a field of this name on a type that the schema does not define, such as a generated one.',
  NoText: 'Only the signature is known. For `digest`, give `--operations`.',
  TextTruncated: 'The text is over 32 KiB.',
  NoStructuralText:
    'An entry of `typed` keeps up to 8 `structural` texts, and the request had another or an unknown one.',
  NonstandardSyntax: 'The request was refused for syntax that some servers accept.',
  ConnectionClosed: 'The request did not reach the service whole.',
  GatewayError: 'The gateway logged that the service did not answer.',
  RecordsLost: 'The request may have been among outcomes that were refused.',
  BodyNotLogged: 'A request to a path with `graphql` in it was logged without its text.',
  QueryLogOff: 'Hasura logged the request without its text, because its `query-log` is turned off.',
  DamagedRecord: "The log record's JSON is cut or damaged.",
  LineTooLong: 'The log record is over 4 MiB.',
  DamagedRequest: 'The request cannot be parsed, and seems to have been cut or altered by the logger.',
  UnreadText:
    'The log has a request in plain text, after another on the same line, or under a key that `--field` must name.',
  MissingFragments: "A span's document lacks its fragments, as graphql-java's do.",
};

const INCOMPLETE_CAUSES = {
  RedisUnavailable: 'Redis cannot be read, so the reply shows only this replica.',
  RedisWriteFailed: "Redis refuses a replica's updates. That replica's log has the cause.",
  ReplicaSilent:
    'A replica has not written for 20 seconds, and did not shut down cleanly. After 15 minutes it is forgotten, and ' +
    '`since` moves forward.',
  RedisDataDamaged: "Something else has written to the table's hash in Redis. Delete the hash.",
  InputFailed: '`digest` could not read a file to its end.',
};

const byCause = (description: string): JsonSchema => object({}, { additionalProperties: integer(), description });

export const ACCOUNTING_PROPERTIES = {
  'unaccounted?': integer({ description: 'The requests that may have run, but whose fields are not known.' }),
  'unaccountedBy?': byCause(
    explained(
      'The same requests, by cause. When a cause expires, `since` moves past it. ' +
        'A cause is an error code, such as `BodyTooLarge`, or one of these:',
      UNACCOUNTED_CAUSES,
    ),
  ),
  'invalid?': integer({ description: 'The requests that no server could run, such as those with syntax errors.' }),
  'invalidBy?': byCause('The same requests, by error code.'),
  'incomplete?': array(string(), {
    description: explained('Why an unknown number of requests may be missing altogether:', INCOMPLETE_CAUSES),
  }),
};
