import { expect, test } from 'vitest';
import { QUESTION_PARAMETERS, readQuery, scopeParameter } from '../../../src/traffic/routes/query-parameters.js';
import { integer, object, string } from '../../../src/util/json-schema.js';

const SCHEMA = object({
  'limit?': integer({ minimum: 0 }),
  'search?': string({ maxLength: 3 }),
  'scope?': scopeParameter(''),
  ...QUESTION_PARAMETERS,
});
const read = (query: string) => readQuery({ url: `/operations?${query}` }, SCHEMA);

test('parameters are converted, the first of a repeated one counts, and unknown ones are named', () => {
  expect(read('limit=0&limit=x&days=0.5&search=😀😀😀&scope=all&ignoreClient=a&ignoreClient=&sotr=count')).toEqual({
    limit: 0,
    days: 0.5,
    search: '😀😀😀',
    scope: 'all',
    ignoreClient: ['a', ''],
    ignoredParameters: ['sotr'],
  });
});

test.each([
  ['limit=1.5', '"limit" must be a whole number.'],
  ['limit=', '"limit" must be a whole number.'],
  ['limit=-1', '"limit" must be at least 0.'],
  ['days=week', '"days" must be a number.'],
  ['days=0', '"days" must be above 0.'],
  ['days=Infinity', '"days" must be at most 3650.'],
  ['search=abcd', '"search" must not have more than 3 characters.'],
  ['scope=fleet', '"scope" must be one of: replica, all.'],
  ['maxUnaccounted=some', '"maxUnaccounted" must be a count, such as 10, or a percentage, such as 0.1%.'],
  ['ignoreClient=a&'.repeat(101), '"ignoreClient" must not have more than 100 items.'],
])('a bad value is refused with its rule (%#)', (query, detail) => {
  expect(() => read(query)).toThrow(expect.objectContaining({ code: 'InvalidRequest', detail }));
});
