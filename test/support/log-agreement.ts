// Writes the same requests in each format that the commands read, and checks that all give the same figures.

import assert from 'node:assert/strict';
import { ExportError } from '../../src/logs/index.js';
import { annotate, cells, digest, withoutAddedKeys } from './logs.js';
import type { Random } from './random.js';

interface Logged {
  readonly query: string;
  readonly variables: object;
  readonly duration_ms: number;
}

const TIME = '2026-03-03T10:00:00Z';
const AWKWARD = ['é', '😀', '}', '{', '\\', '"', ',', '\n', ']', '\\x22', '\u2028', '\t', 'SECRET', '\u0001'];
const DAMAGE = ['', '"', '{', '}', '[', ']', '\n', '\r', '\\', '\0', ',', '\xff', ':'];

const json = JSON.stringify;
const eachLine = (write: (record: Logged, index: number) => string) => (records: Logged[]) =>
  `${records.map(write).join('\n')}\n`;
const bodyOf = ({ query, variables }: Logged): string => json({ query, variables });
const hexEscaped = (text: string): string =>
  Buffer.from(text)
    .toString('latin1')
    .replace(/[^ -~]|["\\]/g, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);

function criParts(record: Logged): string {
  const parts = json(record).match(/[\s\S]{1,40}/gu) as string[];
  return parts.map((part, index) => `${TIME} stdout ${index < parts.length - 1 ? 'P' : 'F'} ${part}`).join('\n');
}

function otlpSpan({ query, duration_ms }: Logged, index: number): object {
  const attributes = [{ key: 'graphql.document', value: { stringValue: query } }];
  const start = 1_800_000_000_000_000_000n;
  const times = { startTimeUnixNano: `${start}`, endTimeUnixNano: `${start + BigInt(duration_ms * 1e6)}` };
  return { traceId: `t${index}`, name: 'query', ...times, attributes };
}

/** `annotate` can add its keys to these. */
const LINE_FORMATS = [
  eachLine((record) => json(record)),
  eachLine((record) => `api-1  | ${json({ any: record })} done\r`),
  eachLine(criParts),
  eachLine((record) => json({ log: `${json(record)}\n`, stream: 'stdout', time: TIME })),
  eachLine((record) => `{"request_body":"${hexEscaped(bodyOf(record))}","ms":${record.duration_ms}}`),
  eachLine(({ query, duration_ms }) => json({ url: `/graphql?${new URLSearchParams({ query })}`, duration_ms })),
];

const OTHER_FORMATS: ((records: Logged[]) => string)[] = [
  (records) => json(records),
  (records) => json(records, null, 2),
  (records) => records.map((record) => json(record, null, '\t')).join('\r\n'),
  (records) => json({ events: records.map((record) => ({ message: json(record) })) }, null, 1),
  (records) => json({ results: records.map(cells) }, null, 1),
  (records) => json(records.map(cells), null, 1),
  (records) => json({ resourceSpans: [{ scopeSpans: [{ spans: records.map(otlpSpan) }] }] }),
  (records) => {
    const entries = records.map((one) => ({
      time: one.duration_ms,
      request: { url: '/', postData: { text: bodyOf(one) } },
    }));
    return json({ log: { entries } }, null, 2);
  },
  (records) => `Date;Message\r\n${eachLine((record) => `${TIME};"${json(record).replaceAll('"', '""')}"`)(records)}`,
  eachLine(
    (one) => `192.0.2.1 - - [${TIME}] "POST /graphql HTTP/1.1" 200 4 "${hexEscaped(bodyOf(one))}" ${one.duration_ms}ms`,
  ),
];

function anyRecord(random: Random): Logged {
  const literal = json(random.list(0, 6, () => random.pick(AWKWARD)).join(''));
  const name = `Op${random.below(3)}`;
  const variables = { query: '{ decoy }', list: [{ query: '{ decoy }' }], literal };
  return { query: `query ${name} { f${name}(a: ${literal}) }`, variables, duration_ms: 1 + random.below(900) };
}

function damaged(log: Buffer, random: Random): Buffer {
  const at = random.below(log.length);
  const rest = random.oneIn(4) ? [] : [Buffer.from(random.pick(DAMAGE), 'latin1'), log.subarray(at + random.below(4))];
  return Buffer.concat([log.subarray(0, at), ...rest]);
}

export async function assertLogAgreement(random: Random): Promise<void> {
  const records = random.list(1, 5, () => anyRecord(random));
  const expected = new Map<string, number[]>();
  for (const { query, duration_ms } of records) {
    const [count, totalMs] = expected.get(query.slice(6, 9)) ?? [0, 0];
    expected.set(query.slice(6, 9), [count + 1, totalMs + duration_ms]);
  }
  for (const write of [...LINE_FORMATS, ...OTHER_FORMATS]) {
    const log = Buffer.from(write(records));
    const chunkBytes = 1 + random.below(random.pick([20, 2000]));
    const { operations, unaccounted, error } = await digest(log, chunkBytes);
    const found = new Map(operations.map(({ names, count, totalMs }) => [names[0], [count, totalMs]]));
    assert.deepEqual([found, unaccounted, error], [expected, 0, undefined], `digest misread ${log}`);

    const broken = damaged(log, random);
    assert.doesNotMatch(json(await digest(broken, chunkBytes)), /\(a:[^)]*SECRET/, `a literal came from ${broken}`);
    if (!LINE_FORMATS.includes(write)) continue;

    const annotated = await annotate(log, chunkBytes);
    assert.deepEqual(withoutAddedKeys(annotated), log, `annotate changed ${log}`);
    assert.equal(annotated.toString().split('graphql_signature"').length, records.length + 1, `annotate missed ${log}`);
    assert.deepEqual(await annotate(annotated), annotated, `annotate changed ${annotated}`);
    const copied = await annotate(broken, chunkBytes).catch((thrown) =>
      thrown instanceof ExportError ? broken : Promise.reject(thrown),
    );
    assert.deepEqual(withoutAddedKeys(copied), broken, `annotate changed ${broken}`);
  }
}
