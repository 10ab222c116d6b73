// OTLP/HTTP for logs. Its specification decides the replies, so errors here are not RFC 9457 problems.

import type { FastifyPluginAsync, FastifySchema } from 'fastify';
import { EXAMPLE, jsonBody, problems, response } from '../../core/http/openapi.js';
import { Problem, type ProblemCode } from '../../core/request/problem.js';
import { countsByCause } from '../../util/format.js';
import { array, integer, object, string } from '../../util/json-schema.js';
import { rejectedCount } from '../batch.js';
import { type RecordRouteOptions, receiveRecords } from './receive-records.js';

const PROTOBUF_TYPE = 'application/x-protobuf';
const JSON_TYPE = 'application/json';
/** gRPC's status codes. Any other problem is INVALID_ARGUMENT. */
const RPC_CODES: Partial<Record<ProblemCode, number>> = {
  RequestTimeout: 4,
  BodyTooLarge: 8,
  InternalError: 13,
  Overloaded: 14,
};
const INVALID_ARGUMENT = 3;

const WRONG_TYPE = new Problem('UnsupportedMediaType', `The content type must be ${PROTOBUF_TYPE} or ${JSON_TYPE}.`);

const STATUS = object(
  { code: integer(), message: string() },
  { $id: 'OtlpStatus', description: 'A `google.rpc.Status`.' },
);

const EXAMPLE_ATTRIBUTES = [
  { key: 'graphql.document', value: { stringValue: EXAMPLE.document } },
  { key: 'duration_ms', value: { doubleValue: 12.5 } },
];
const EXAMPLE_LOGS = { resourceLogs: [{ scopeLogs: [{ logRecords: [{ attributes: EXAMPLE_ATTRIBUTES }] }] }] };

const contract: FastifySchema = {
  operationId: 'exportLogs',
  summary: 'Report how requests ended, as OpenTelemetry logs',
  description:
    `OTLP/HTTP, as \`${JSON_TYPE}\` or \`${PROTOBUF_TYPE}\`. The reply has the request's content type. ` +
    "A log record's attributes, or else its body, are read as a record of `/outcomes` is.",
  tags: ['Outcomes'],
  body: jsonBody(
    object(
      { 'resourceLogs?': array(object({}, { additionalProperties: true })) },
      { $id: 'OtlpLogsRequest', examples: [EXAMPLE_LOGS] },
    ),
  ),
  response: {
    200: response(
      '`partialSuccess` is set if some records added nothing.',
      object(
        { 'partialSuccess?': object({ rejectedLogRecords: string(), errorMessage: string() }) },
        { $id: 'OtlpLogsReply' },
      ),
      {},
    ),
    ...Object.fromEntries(
      [400, 408, 413, 415, 503].map((status) => [status, response('The cause. Only 503 should be retried.', STATUS)]),
    ),
    ...problems(431),
  },
};

export const otlpLogsRoute: FastifyPluginAsync<RecordRouteOptions> = async (app, options) => {
  app.post('/v1/logs', { config: { contract } }, async ({ headers }, reply) => {
    const type = headers['content-type']?.split(';')[0].trim().toLowerCase();
    const protobuf = type === PROTOBUF_TYPE ? await import('../otlp-protobuf.js') : undefined;
    reply.type(protobuf ? PROTOBUF_TYPE : JSON_TYPE);
    try {
      const format = protobuf ? 'otlp-protobuf' : type === JSON_TYPE ? 'otlp-json' : WRONG_TYPE;
      const counts = await receiveRecords(reply, options, 'otlp', format);
      const rejected = rejectedCount(counts);
      const message = `Records that added no outcome: ${countsByCause(counts.rejectedBy)}.`;
      if (protobuf) return Buffer.from(rejected > 0 ? protobuf.encodePartialSuccess(rejected, message) : []);
      const partialSuccess = { rejectedLogRecords: String(rejected), errorMessage: message };
      return jsonBytes(rejected > 0 ? { partialSuccess } : {});
    } catch (error) {
      const { code, status, detail } = app.core.errors.report(error);
      const rpcCode = RPC_CODES[code] ?? INVALID_ARGUMENT;
      reply.code(status).headers(code === 'Overloaded' ? { 'retry-after': '1' } : {});
      return protobuf
        ? Buffer.from(protobuf.encodeStatus(rpcCode, detail))
        : jsonBytes({ code: rpcCode, message: detail });
    }
  });
};

/** Fastify adds a charset to the type of any other JSON reply, and the Collector reads only the bare type. */
function jsonBytes(value: object): Buffer {
  return Buffer.from(JSON.stringify(value));
}
