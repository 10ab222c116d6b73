import { ApolloClient, type ApolloLink, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { Client, type ClientOptions, fetchExchange } from '@urql/core';
import { persistedExchange } from '@urql/exchange-persisted';
import UploadHttpLink from 'apollo-upload-client/UploadHttpLink.mjs';
import { createClient } from 'graphql-sse';
import { describe, expect, test } from 'vitest';
import { sha256 } from '../support/persisted.js';
import { useStack } from './support/stack.js';

const stack = useStack('nginx');
const GREET = 'query Greet($name: String) { ...Words } fragment Words on Query { hello(name: $name) }';
const SIZE = 'mutation Size($file: Upload!) { size(file: $file) }';
const variables = { name: 'Zoë & "co" + 100%' };
const GREETING = { hello: `hi ${variables.name}` };
const file = (bytes: number) => new File([new Uint8Array(bytes)], 'ü.bin');

/** Checks that the server ran `count` operations, and received the signature of each and no other. */
function expectSigned(count: number) {
  const { ran, received } = stack.server;
  const reported = [...new Set(ran.map(({ headers }) => headers))].flatMap((headers) =>
    String(headers['x-graphql-signature']).split(','),
  );
  expect(ran).toHaveLength(count);
  expect(reported.sort()).toEqual(ran.map(({ signature }) => signature).sort());
  return received.map(({ headers }) => headers['x-graphql-signature-error']);
}

const apollo = (link: ApolloLink) => new ApolloClient({ link, cache: new InMemoryCache() });
const urql = (options: Partial<ClientOptions> = {}) =>
  new Client({ url: stack.endpoint, exchanges: [fetchExchange], ...options });

describe('Apollo Client', () => {
  test.each([
    ['POST', {}],
    ['GET', { useGETForQueries: true }],
  ])('by %s', async (method, options) => {
    const client = apollo(new HttpLink({ uri: stack.endpoint, ...options }));
    expect((await client.query({ query: gql(GREET), variables })).data).toMatchObject(GREETING);
    await client.mutate({ mutation: gql('mutation { touch }') });
    expect([expectSigned(2), stack.server.received[0].method]).toEqual([['-', '-'], method]);
  });

  test('in a batch', async () => {
    const client = apollo(new BatchHttpLink({ uri: stack.endpoint }));
    await Promise.all([client.query({ query: gql(GREET), variables }), client.query({ query: gql('{ other }') })]);
    expect(expectSigned(2)).toEqual(['-,-']);
  });

  test.each([10, 5_000_000])('with apollo-upload-client and a file of %i bytes', async (size) => {
    const client = apollo(new UploadHttpLink({ uri: stack.endpoint }));
    expect((await client.mutate({ mutation: gql(SIZE), variables: { file: file(size) } })).data).toEqual({ size });
    expect(expectSigned(1)).toEqual(['-']);
  });
});

describe('urql', () => {
  test.each([
    [false, 'POST'],
    ['within-url-limit', 'GET'],
    ['force', 'GET'],
  ] as const)('with preferGetMethod %s', async (preferGetMethod, method) => {
    expect((await urql({ preferGetMethod }).query(GREET, variables)).data).toEqual(GREETING);
    expect([expectSigned(1), stack.server.received[0].method]).toEqual([['-'], method]);
  });

  test('with a file', async () => {
    expect((await urql().mutation(SIZE, { file: file(1000) })).data).toEqual({ size: 1000 });
    expect(expectSigned(1)).toEqual(['-']);
  });
});

test.each([
  ['a connection each', false],
  ['a single connection', true],
])('graphql-sse, with %s', async (_, singleConnection) => {
  const client = createClient({ url: stack.endpoint, singleConnection, retryAttempts: 0 });
  const ticks = [];
  for await (const { data } of client.iterate({ query: 'subscription { ticks(count: 3, everyMs: 10) }' }))
    ticks.push(data?.ticks);
  client.dispose();
  expect([ticks, new Set(expectSigned(1))]).toEqual([[1, 2, 3], new Set(['-'])]);
});

describe.each([false, true])('persisted queries, by GET: %s', (byGet) => {
  /**
   * Runs the automatic persisted queries exchange. The first request has only an unknown hash, the second adds the
   * text, and the rest have only the hash.
   */
  async function expectApqExchange(name: string, ask: (query: string, variables: object) => Promise<unknown>) {
    for (const value of ['a', 'b', 'c'])
      await ask(`query ${name}${byGet}($name: String) { hello(name: $name) }`, { name: value });
    expect(expectSigned(3)).toEqual(['PersistedQueryOnly', '-', '-', '-']);
    expect(new Set(stack.server.received.map(({ headers }) => headers['x-graphql-operation-name']))).toEqual(
      new Set([name + byGet]),
    );
    expect(stack.server.received[3].method).toBe(byGet ? 'GET' : 'POST');
  }

  test('Apollo Client', () => {
    const client = apollo(
      new PersistedQueryLink({ sha256, useGETForHashedQueries: byGet }).concat(new HttpLink({ uri: stack.endpoint })),
    );
    return expectApqExchange('Apollo', (query, variables) => client.query({ query: gql(query), variables }));
  });

  test('urql', () => {
    const persisted = persistedExchange({
      preferGetForPersistedQueries: byGet,
      generateHash: async (query) => sha256(query),
    });
    const client = urql({ preferGetMethod: false, exchanges: [persisted, fetchExchange] });
    return expectApqExchange('Urql', (query, variables) => client.query(query, variables).toPromise());
  });
});
