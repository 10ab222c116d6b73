import { expect, test } from 'vitest';
import { Inputs } from '../../src/cli/check/evidence.js';
import { assess } from '../../src/traffic/answers/evidence.js';

const row = { signature: 'ab'.repeat(32), names: [], summary: '', count: 5, medianMs: null, normalized: 'query{a}' };

test.each([
  [{ lines: { signed: 5, failed: 2, passedOver: 9, overlong: 1 } }, { FailedLine: 2, LineTooLong: 1 }],
  [{ other: { count: 3, share: 0, totalMs: null }, unaccountedBy: { NotInTable: 1 } }, { NotInReport: 3 }],
  [{ operations: [{ ...row, normalized: null }], unaccountedBy: { NoText: 5 } }, { NoText: 5 }],
  [{ operations: [{ ...row, normalized: 'query{a{b ' }] }, { TextTruncated: 5 }],
  [{ algorithm: 'typed' }, { NoStructuralText: 5 }],
  [{ algorithm: 'typed', operations: [{ ...row, structural: ['query{a}'] }], unaccountedBy: {} }, {}],
])('what a report does not show is unaccounted (%#)', (report, unaccountedBy) => {
  const inputs = new Inputs();
  inputs.addReport({ algorithm: 'structural', operations: [row], ...report });
  expect(assess(inputs.evidence(0, false)).unaccountedBy).toEqual(unaccountedBy);
});
