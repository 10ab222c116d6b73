// Compares `sign --client` with the requests that the real Apollo Client and urql make.

import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { LocalState } from '@apollo/client/local-state';
import { Client, cacheExchange, fetchExchange } from '@urql/core';
import { type DocumentNode, getOperationAST, parse, print, separateOperations, visit } from 'graphql';
import { describe, expect, test, vi } from 'vitest';
import { findOperations } from '../../src/sources/find-operations.js';
import { readCorpus } from '../support/corpus.js';
import { useFolder } from '../support/folder.js';

const folder = useFolder();
const corpus = readCorpus(process.env.CORPUS ?? '../shared/corpus');
const URL_NEVER_FETCHED = 'http://127.0.0.1/graphql';

const CLIENT_FEATURES = [
  'query A { shelf { label isOpen @client books @connection(key: "b") { title } } }',
  'query A($a: Int, $b: Int, $k: String) { x(a: $a) @client y(b: $b) @connection(key: $k) { z } }',
  'query A($unused: Int) { a { b } }',
  'query A { a { ...F @nonreactive ...G @unmask } } fragment F on T { b } fragment G on T { c { d } }',
  'query A { a { b ...F } } fragment F on T { local @client }',
  'query A { a { ...F } } fragment F on T { ...G } fragment G on T { local @client }',
  'query A { a { ...F b @client } } fragment F on T { __typename }',
  'query A($v: Int) { a { b ...F @client ... on T @client { c } } } fragment F on T { d(v: $v) }',
  'query A { a { only @client } }',
  'query A { local @client { a } }',
  'query A { ...F } fragment F on Query { local @client }',
  'query A { a { kind: __typename b } c { __typename } __schema { types { name } } }',
  'query A { ...F ... on Query { b } } fragment F on Query { __type(name: "T") { name } }',
  'query A { a @export(as: "x") { b } }',
  'query A @_cached { a @_optional { ...F @_required } } fragment F on T @_unmask { b }',
  'mutation A { a { ... @include(if: true) { b } } }',
  'subscription A { a { b } }',
];

/** Gives `send` a `fetch` of its own, and returns the document that reaches it, if any. */
function capture(send: (fetch: typeof globalThis.fetch) => Promise<unknown>): Promise<string | undefined> {
  return new Promise((resolve) => {
    const fetch: typeof globalThis.fetch = async (_url, init) => {
      resolve(JSON.parse(String(init?.body)).query);
      return Response.json({ errors: [{ message: 'This server only listens.' }] });
    };
    const end = () => resolve(undefined);
    send(fetch).then(end, end);
  });
}

const SENDERS = {
  apollo: (text: string) =>
    capture((fetch) => {
      const link = new HttpLink({ uri: URL_NEVER_FETCHED, fetch });
      const client = new ApolloClient({ link, cache: new InMemoryCache(), localState: new LocalState() });
      const query = gql(text);
      const type = getOperationAST(parse(text))?.operation;
      if (type === 'query') return client.query({ query, fetchPolicy: 'network-only' });
      if (type === 'mutation') return client.mutate({ mutation: query });
      return new Promise((next, error) => client.subscribe({ query }).subscribe({ next, error }));
    }),
  urql: (text: string) =>
    capture((fetch) => {
      const exchanges = [cacheExchange, fetchExchange];
      const client = new Client({
        url: URL_NEVER_FETCHED,
        exchanges,
        fetch,
        preferGetMethod: false,
        fetchSubscriptions: true,
      });
      return client[getOperationAST(parse(text))?.operation ?? 'query'](text, {}).toPromise();
    }),
};

/** The whole text is compared, so that the signatures agree under every algorithm. */
function canonical(text: string | undefined) {
  // urql folds the white space in block strings, and no algorithm keeps a string.
  const document: DocumentNode | undefined =
    text === undefined
      ? undefined
      : visit(parse(text), { StringValue: (node) => ({ ...node, value: '', block: false }) });
  return document?.definitions.map((definition) => print(definition)).sort();
}

describe.each(['apollo', 'urql'] as const)('--client %s', (client) => {
  // The clients warn of fragment names that come again, and of local fields without resolvers.
  vi.spyOn(console, 'warn').mockImplementation(() => {});

  async function expectSameAsSent(text: string) {
    const file = folder.write('operation.ts', `gql\`${text.replace(/[\\`]|\$(?=\{)/g, '\\$&')}\``);
    const { operations, unaccounted } = await findOperations([file], { client });
    const sent = await SENDERS[client](text);
    expect(unaccounted).toEqual({ unresolved: 0, unreadable: 0, unsupported: 0 });
    expect(canonical(operations[0]?.document)).toEqual(canonical(sent));
  }

  test.each(CLIENT_FEATURES)('%s', expectSameAsSent);

  test.each([...corpus.keys()])('every operation of %s', async (name) => {
    for (const { document, operationName } of corpus.get(name) ?? []) {
      const operations = separateOperations(parse(document));
      await expectSameAsSent(print(operations[operationName ?? ''] ?? Object.values(operations)[0]));
    }
  });
});
