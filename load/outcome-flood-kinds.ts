// Floods for the three receivers of outcomes. Each body is as large as the limit allows.

import { gzipSync } from 'node:zlib';
import { SETTINGS } from '../dist/config.js';
import { BODY_LIMIT, COSTLY, times } from '../test/support/hostile.js';
import { otlpJson, otlpProtobuf } from '../test/support/otlp.js';
import { PLACEHOLDER } from './documents.js';
import type { FloodKind } from './flood-kinds.js';
import { outcomeRecord } from './readers.js';

const BYTES = SETTINGS.outcomesMaxBytes.fallback - 4096;

/** As many lines as fit, if all are about as long as one with a large index. */
function lines(make: (index: number) => unknown): string {
  const line = (index: number): string => JSON.stringify(make(index));
  return times(BYTES / (line(999_999).length + 5), line, '\n').slice(0, BYTES);
}

export function outcomeFloodKinds(signatures: string[]): FloodKind[] {
  const record = (index: number): Record<string, unknown> => outcomeRecord(signatures, index);
  const records = (count: number): Record<string, unknown>[] =>
    Array.from({ length: count }, (_, index) => record(index));
  const json: Record<string, FloodKind['build']> = {
    'ordinary records': () => lines(record),
    'one-off clients': () =>
      lines((index) => ({ ...record(index), client_name: `${index}`.padEnd(64, 'x'), client_version: 'v'.repeat(64) })),
    'long lists of signatures': () =>
      lines(() => ({ graphql_signature: signatures.slice(0, 1000).join(), status: 200 })),
    'empty records': () => lines(() => ({})),
    'new requests': () => lines((index) => ({ query: `{f${index}}`, status: 200 })),
    'costly requests': () =>
      lines((index) => ({ query: COSTLY.replace('{', `{f${index}_${PLACEHOLDER} `), status: 200 })),
    'unknown ids': () => lines((index) => ({ documentId: `${index}`.padStart(64, 'a'), status: 200 })),
    'nested arrays': () => '['.repeat(BYTES),
  };
  const otlp = (name: string, type: string, build: FloodKind['build'], encoding = 'identity'): FloodKind => ({
    name,
    family: 'OTLP',
    path: '/v1/logs',
    type,
    encoding,
    build,
  });
  const syslog = (name: string, text: string): FloodKind => ({
    name,
    family: 'syslog',
    path: 'syslog',
    build: () => `<190>Jan  1 00:00:00 host nginx: ${text}`,
  });
  return [
    ...Object.entries(json).map(([name, build]) => ({ name, family: 'outcomes', path: '/outcomes', build })),
    otlp('ordinary protobuf', 'application/x-protobuf', () => otlpProtobuf(records(72_000))),
    otlp('ordinary JSON', 'application/json', () => JSON.stringify(otlpJson(records(32_000)))),
    otlp('empty log records', 'application/x-protobuf', () => gzipSync(otlpProtobuf(Array(100_000).fill({}))), 'gzip'),
    otlp('gzip bomb', 'application/x-protobuf', () => gzipSync(Buffer.alloc(500 * BODY_LIMIT)), 'gzip'),
    syslog('ordinary datagrams', JSON.stringify(record(1))),
    syslog('large datagrams', `{"a":${'['.repeat(60_000)}`),
  ];
}
