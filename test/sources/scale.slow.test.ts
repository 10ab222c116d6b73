import { expect, test } from 'vitest';
import { useProjects } from './project.js';

const find = useProjects();
const many = (count: number, entry: (index: number) => [string, string]) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => entry(index)));

test('a chain of imports may be longer than the call stack', async () => {
  const files = {
    'q.graphql': '#import "./0.graphql"\n{ ...F8000 }',
    ...many(8000, (n) => [`${n}.graphql`, `#import "./${n + 1}.graphql"\nfragment F${n} on Q { a }`]),
    '8000.graphql': 'fragment F8000 on Q { last }',
  };
  expect(await find(files, ['q.graphql'])).toMatchObject({ found: ['q.graphql query{...on Q{last}}'], said: [] });
});

test('thousands of operations share thousands of copies of nested fragments', async () => {
  const { operations, said } = await find({
    ...many(2000, (n) => [`q${n}.graphql`, `query Q${n} { ...F }`]),
    ...many(2000, (n) => [`f${n}.graphql`, 'fragment F on Q { ...G }']),
    ...many(2000, (n) => [`g${n}.graphql`, 'fragment G on Q { ...H } fragment H on Q { a }']),
  });
  expect({ count: operations.length, said }).toEqual({ count: 2000, said: [] });
});

test('comments that each seem to begin a query are not all searched to the end of the file', async () => {
  expect((await find({ 'a.py': '# "{a\n'.repeat(100_000) })).said).toEqual([]);
});
