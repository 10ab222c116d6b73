import fc from 'fast-check';
import { type FragmentDefinitionNode, Kind, type OperationDefinitionNode, parse, visit } from 'graphql';
import { expect, test } from 'vitest';
import { sign } from '../../../src/core/signing/result.js';
import { ALGORITHM_NAMES, ALGORITHMS, Budget, Schema } from '../../../src/normalizer/index.js';
import { readSchema } from '../../../src/schema/read.js';
import { startService } from '../../support/service.js';

const SDL = 'schema { query: T, mutation: T } type T { a: T, b: T, c: T, d: T, e: T }';
const schema = new Schema(readSchema('schema', [{ name: 'schema', text: SDL }]));

/** Few names, so that most documents define an operation or a fragment twice. */
const { selections } = fc.letrec<{ selections: string; selection: string }>((tie) => ({
  selections: fc.array(tie('selection'), { minLength: 1, maxLength: 3 }).map((list) => `{ ${list.join(' ')} }`),
  selection: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom('a', 'b', 'c', 'd', 'x: e', '...F', '...G'),
    fc.tuple(fc.constantFrom('a', 'b', '... on T'), tie('selections')).map((parts) => parts.join(' ')),
  ),
}));
const definition = (...heads: string[]) =>
  fc.tuple(fc.constantFrom(...heads), selections).map((parts) => parts.join(' '));
const documents = fc
  .tuple(
    definition('query A'),
    fc.array(definition('query A', 'mutation A', 'query B', 'fragment F on T', 'fragment G on T'), { maxLength: 5 }),
  )
  .map(([first, rest]) => [first, ...rest].join(' '));

/** What graphql-js would run of a text, which takes the last of several fragments with one name. */
function selectedBy(text: string) {
  const { definitions } = parse(text.replaceAll('{}', '{__typename}'));
  const operation = definitions.find(({ kind }) => kind === Kind.OPERATION_DEFINITION) as OperationDefinitionNode;
  const fragments = definitions.filter((one): one is FragmentDefinitionNode => one.kind === Kind.FRAGMENT_DEFINITION);
  const fields = new Set<string>();
  const reached = new Set<OperationDefinitionNode | FragmentDefinitionNode>([operation]);
  for (const node of reached) {
    visit(node, {
      Field: ({ name }) => void fields.add(name.value),
      FragmentSpread({ name }) {
        const fragment = fragments.findLast((one) => one.name.value === name.value);
        if (fragment) reached.add(fragment);
      },
    });
  }
  fields.delete('__typename');
  return { type: operation.operation, fields };
}

test.each(ALGORITHM_NAMES)('under %s, the stored text has the fields of the operation that was signed', (algorithm) => {
  const property = fc.property(documents, (document) => {
    const signed = sign({ document, operationName: 'A', algorithm, schema }, new Budget());
    const hashed = selectedBy(signed.normalized as string);
    const stored = ALGORITHMS[algorithm].needsSchema ? signed.structuralText : signed.redactedText;
    expect(selectedBy(stored as string)).toEqual(hashed);
    expect(signed.operationType).toBe(hashed.type);
  });
  fc.assert(property, { numRuns: 300, seed: 1 });
});

test('a document with two operations of one name cannot make a field look unused', async () => {
  const service = await startService({ DEFAULT_ALGORITHM: 'apollo' });
  await service.post('/signature', { query: 'query A{a} query A{b}', operationName: 'A' });
  const { signature } = (await service.post('/signature', 'query A{b}')).json;
  expect(await service.get(`/operations/${signature}`)).toMatchObject({ count: 2, normalized: 'query{b}' });
});
