import { expect, test } from 'vitest';
import { splitRecords } from '../../src/outcomes/split-records.js';

test.each([
  ['{"a":1}\r\n\n{"b":\n{"c":3}\n', ['{"a":1}', '{"b":', '{"c":3}']],
  ['\uFEFF[\n{"a":1},\n 2]', ['{"a":1}', '2']],
  ['{\n"a":1\n}', ['{\n"a":1\n}']],
  ['{"a":"}{"}{"b":2} {\n"c":3}', ['{"a":"}{"}', '{"b":2}', '{\n"c":3}']],
  ['{"a":1}{"b":\ntext\n{"c":3}{"d":4}', ['{"a":1}', '{"b":', 'text', '{"c":3}', '{"d":4}']],
  ['[{"a":1}]\n[{"b":2}]', ['{"a":1}', '{"b":2}']],
  ['[{"a":1},{"b"', ['{"a":1}', '']],
  ['[{"a":1} x\n{"b":2}', ['{"a":1}', '', '{"b":2}']],
  ['[]', []],
  [' ', []],
])('splits the body %j', (body, records) => {
  expect([...splitRecords(body)]).toEqual(records);
});
