// Turns the text of a log into requests, each with its operation and its outcome. Code outside this folder imports
// from this file only.
//
// The stages, for a gzipped log in which a server wrote two lines about one request:
//
//   {"reqId":"r1","body":{"query":"{ user(id: 7) { name } }"}}
//   {"reqId":"r1","res":{"statusCode":200},"responseTime":12}
//
// 1. Open.  `openLog` unpacks and decodes the file, and tells its format from the first bytes: here, lines.
// 2. Cut.   `blocksOf` makes blocks of whole lines for the threads. A CSV or JSON export becomes one record a line.
// 3. Read.  `LineReader` finds the JSON on each line, and `RecordReader` gives each key a role by its name. The first
//           `LogRecord` has a request. The second has an outcome: status 200 after 12 ms. Both have the id `r1`.
// 4. Sign.  `RecordSigner` signs the request as `query{user(id:){name}}`, unless the line has a signature already.
// 5. Join.  `RequestJoiner` makes one `LoggedRequest` of the records that share an id: that operation, in 12 ms.
//           `LearnedQueries` supplies the text of a persisted query that an earlier line showed.
//
// formats/ has stages 1 and 2, records/ has 3 and 4, and joining/ has 5. Stages 3 and 4 can run on many threads, but
// joining needs the records in order. The service's receivers take the same stages, and `annotate` joins no lines.
//
// `LineCounter` counts the fate of each line: signed, failed or passed over. An "outcome" is only how a request ended.
// The names of keys are in key-names.ts, and the quirks of particular programs in producers.ts.

export { ExportError, formatOf, HEAD_BYTES } from './formats/format.js';
export { MAX_RECORD_BYTES, type Numbering } from './formats/lines.js';
export { type Block, blocksOf } from './formats/log-blocks.js';
export { isRegularFile, type OpenLog, openLog } from './formats/log-files.js';
export { LearnedEndpoints } from './joining/learned-endpoints.js';
export { LearnedQueries } from './joining/learned-queries.js';
export { type Link, type LoggedRequest, RequestJoiner } from './joining/request-joiner.js';
export { type CauseCount, LineCounter, type Position, type SkipCause } from './line-counter.js';
export { HASURA } from './producers.js';
export { MS_PER_UNIT, type Unit, unitOfPath } from './records/duration.js';
export {
  holdsRequest,
  LineReader,
  mayBeRequest,
  mayEndRequest,
  skipCauseOf,
  type Visitor,
} from './records/line-reader.js';
export { isLocalId } from './records/origin.js';
export { isFailedStatus, isRefusedStatus } from './records/outcome-finder.js';
export {
  ERROR_KEY,
  type LogRecord,
  type RecordOptions,
  RecordReader,
  SIGNATURE_KEY,
} from './records/record.js';
export {
  checkLogged,
  type Failure,
  isUnsigned,
  RecordSigner,
  type Registration,
  type SigningOptions,
} from './records/record-signer.js';
