// The names under which logs record things. A name is compared without case or punctuation, so `http.status_code`,
// `httpStatusCode` and `{"http": {"status_code": …}}` are all `httpstatuscode`.

import { CLIENT_HEADERS } from '../core/request/client.js';
import { HASURA } from './producers.js';

/** For each role, its names from the most trusted to the least. */
const NAMES = {
  /** Holds exactly what the client sent, so nothing in it is read as the log's own field. */
  body: 'requestbody reqbody postdatatext postbody rawbody httpbody',
  request:
    'graphqldocument graphqlsource graphqlquery gqlquery query document querystring querytext urlquery args ' +
    'body graphql gql payload operation params',
  url: 'requesturi requesturl originalurl urlfull urloriginal url uri requestpath httptarget urlpath rawpath resourcepath csuristem path routekey route requestline request',
  method: 'requestmethod httpmethod csmethod method',
  persistedId: 'extensionspersistedquerysha256hash documentid docid queryid',
  operationName: 'graphqloperationname operationname',
  operationType: 'graphqloperationtype',
  signature: 'graphqlsignature',
  signatureError: 'graphqlsignatureerror',
  /** How many reports a server had to drop. */
  dropped: 'graphqlsignaturedropped',
  status:
    'downstreamstatus httpresponsestatuscode httpstatuscode httpstatus responsestatuscode responsestatus ' +
    'httpresponsecode responsecode statuscode status elbstatuscode edgeresponsestatus scstatus',
  errors: 'errors graphqlerrors haserrors errorcount errorscount graphqlerrorcount error err',
  time:
    'time timestamp ts timeiso8601 timelocal timeunixnano startutc starteddatetime startedat datetime date eventtime ' +
    'requesttimeepoch edgestarttimestamp msec t observedtimeunixnano',
  start: 'starttimeunixnano starttime',
  end: 'endtimeunixnano endtime',
  clientName: 'clientname',
  clientVersion: 'clientversion',
  requestId: 'requestid reqid xrequestid',
  /** A short request id such as `req-1` is unique only within the process that these name. */
  process: 'hostname pid',
  traceId: 'traceid',
  /** What kind of record or span it is. */
  kind: `${HASURA.eventKey} kind type name`,
  /** Marks a span or event about one resolver. */
  part: 'graphqlfieldname graphqlfieldpath',
  /** A line of another log, which a log shipper has wrapped. */
  message: 'log message msg textpayload line raw content',
  /** These tell which program wrote the record, and so which unit its duration has. */
  nginx: 'remoteaddr bodybytessent httpuseragent upstreamaddr',
  envoy: 'responseflags upstreamhost upstreamcluster',
  caddy: 'requestremoteip requestclientip',
  tracer: 'localendpointservicename processid',
};

export type Role = keyof typeof NAMES | 'duration';

export interface Meaning {
  readonly role: Role;
  /** Of two fields with one role, the one with the lower rank is tried first. */
  readonly rank: number;
}

const MEANINGS = new Map<string, Meaning>(
  Object.entries(NAMES).flatMap(([role, names]) =>
    names.split(' ').map((name, rank): [string, Meaning] => [name, { role: role as Role, rank }]),
  ),
);

/** Gateways put their own prefixes before a header's name, as in `request_X-Graphql-Signature`. */
const HEADER =
  /graphql(?:signature(?:error)?|operation(?:name|type))$|(?<=((?:apollo|x)?graphql))client(?:name|version)$/;
/** The client's headers rank from here on, in the order of `CLIENT_HEADERS`. A name and its version have one rank. */
export const HEADER_RANK = 50;
/** Proxies do the same to the parts of a request, as in `ClientRequestURI`. */
const REQUEST_PART = /request(?:uri|url|path|method)$/;

// A server copies the header to the span attribute `graphql_signature.signature`, so that is trusted only as much as
// the header. Apollo Router's context key `graphql_signature::signature` has the same plain name.
MEANINGS.set('graphqlsignaturesignature', { role: 'signature', rank: HEADER_RANK });

/** Keys that only group or wrap a record's own fields, unlike `db` or `user`, whose fields describe something else. */
const WRAPPERS = new Set(
  (
    `${NAMES.message} attributes fields tags labels properties context extra meta metadata data payload jsonpayload ` +
    'json source result event detail operation http httpinfo httprequest req request res resp response headers ' +
    'requestcontext body responsebody text graphql gql spancontext'
  ).split(' '),
);

export function plainName(key: string): string {
  return key.toLowerCase().replace(/[^a-z\d]/g, '');
}

export function usualMeaningOf(name: string): Meaning | undefined {
  return MEANINGS.get(name);
}

/** This also knows the names that have a prefix. */
export function meaningOf(name: string): Meaning | undefined {
  const known = MEANINGS.get(name);
  if (known) return known;
  const header = HEADER.exec(name) ?? REQUEST_PART.exec(name);
  if (!header) return undefined;
  const pair = CLIENT_HEADERS.findIndex((client) => plainName(client.name) === `${header[1]}clientname`);
  return { role: (MEANINGS.get(header[0]) as Meaning).role, rank: HEADER_RANK + Math.max(0, pair) };
}

export function isWrapper(name: string): boolean {
  return WRAPPERS.has(name);
}
