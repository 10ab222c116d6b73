// A signature that a server or gateway logged under a name of its own, and headers that are logged as lists.

import { describe, expect, test } from 'vitest';
import { signature } from '../../../src/index.js';
import { RecordReader } from '../../../src/logs/records/record.js';
import { toLines } from '../../support/cli.js';
import { annotate, digest } from '../../support/logs.js';
import { otlpJson } from '../../support/otlp.js';
import { readRecord } from '../../support/record.js';

type Attributes = Record<string, unknown>;

const reader = new RecordReader();
const [A, B] = ['a', 'b'].map((digit) => digit.repeat(64));
const query = 'query Shelf { shelf }';
const header = (name: string) => `http.request.header.${name}`;
const asOtlpRecord = (attributes: Attributes) => otlpJson([attributes]).resourceLogs[0].scopeLogs[0].logRecords[0];
const asString = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value));

const SIGNATURE_FORMS: Attributes[] = [
  { 'graphql_signature.signature': A },
  { 'graphql_signature::signature': A },
  { graphql_signature: { signature: A } },
  { [header('x-graphql-signature')]: [A] },
];

describe.each<[string, (attributes: Attributes) => ReturnType<typeof readRecord>]>([
  ['plain JSON', (attributes) => readRecord(reader, JSON.stringify(attributes))],
  ['OTLP JSON', (attributes) => readRecord(reader, JSON.stringify(asOtlpRecord(attributes), null, 1))],
  [
    'a map of strings',
    (attributes) =>
      reader.readAttributes(new Map(Object.entries(attributes).map(([key, value]) => [key, asString(value)]))),
  ],
])('in %s', (_name, read) => {
  test.each(SIGNATURE_FORMS)('reads the signature of %j', (form) => {
    expect(read({ ...form, duration_ms: 5 })).toMatchObject({ signatures: [A], durationMs: 5, isAnnotated: false });
  });

  test.each(SIGNATURE_FORMS.filter((form) => !form.graphql_signature))('our own key outranks %j', (form) => {
    expect(read({ ...form, graphql_signature: B })).toMatchObject({ signatures: [B], isAnnotated: true });
  });

  test.each([{}, { 'graphql.document': query }])('reads every header from a list, beside %j', (rest) => {
    const record = read({
      ...rest,
      [header('x-graphql-signature')]: [`${A},-`],
      [header('x-graphql-signature-error')]: ['-,SyntaxError'],
      [header('x-graphql-operation-name')]: ['Shelf,-'],
      [header('x-graphql-operation-type')]: ['query,-'],
      [header('apollographql-client-name')]: ['the "new" app', 'a second value'],
      [header('apollographql-client-version')]: ['4.2'],
    });
    expect(record).toMatchObject({
      signatures: [A, null],
      errorCodes: [null, 'SyntaxError'],
      operationNames: ['Shelf', null],
      operationTypes: ['query', null],
      client: { name: 'the "new" app', version: '4.2' },
    });
  });

  test("takes the client's name and version from one pair of headers, as the service does", () => {
    const others = {
      [header('x-graphql-client-name')]: ['library'],
      [header('x-graphql-client-version')]: ['3'],
      [header('apollographql-client-name')]: ['-'],
      [header('apollographql-client-version')]: ['1'],
    };
    expect(read(others)?.client).toEqual({ name: 'library', version: '3' });
    expect(read({ ...others, [header('graphql-client-name')]: ['web'] })?.client).toEqual({
      name: 'web',
      version: null,
    });
  });

  test('an empty list is a header that was not sent', () => {
    const record = read({ [header('x-graphql-signature-error')]: [], [header('apollographql-client-name')]: [] });
    expect(record).toMatchObject({ errorCodes: [], client: undefined });
  });

  test.each(['[beta] app', '["cut'])('the name %s is not a list', (name) => {
    expect(read({ client_name: name })?.client).toEqual({ name, version: null });
  });
});

test('digest counts each form in an OTLP export', async () => {
  const log = JSON.stringify(otlpJson(SIGNATURE_FORMS.map((form) => ({ ...form, duration_ms: 5 }))));
  expect(await digest(log)).toMatchObject({
    operations: [{ signature: A, count: 4, totalMs: 20 }],
    lines: { signed: 4, failed: 0, passedOver: 0 },
  });
});

test.each(SIGNATURE_FORMS)('annotate adds its own key beside %j, and only once', async (form) => {
  const annotated = await annotate(toLines([{ query, ...form }]));
  expect(JSON.parse(annotated.toString())).toMatchObject({ graphql_signature: signature(query) });
  expect(await annotate(annotated)).toEqual(annotated);
});
