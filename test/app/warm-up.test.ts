import { afterEach, expect, test, vi } from 'vitest';
import { warmUp } from '../../src/app/warm-up.js';
import { Extensions } from '../../src/core/scheduler/extensions.js';
import { gatewayHeaders } from '../../src/gateways/headers-protocol.js';
import { DEFAULT_LIMITS, INLINE_LIMIT_EXCEEDED } from '../../src/normalizer/index.js';

afterEach(() => vi.restoreAllMocks());

function outcomesWith(settings = {}) {
  const handle = vi.spyOn(gatewayHeaders, 'handle');
  const signerOptions = { defaultAlgorithm: 'structural', maxBodyBytes: 1e6, limits: DEFAULT_LIMITS, cacheBytes: 1e6 };
  warmUp({ signerOptions: { ...signerOptions, ...settings } as never, extensions: new Extensions() });
  return handle.mock.results.map(({ type, value }) =>
    type === 'throw' ? value : value.headers['x-graphql-signature-error'],
  );
}

test('the warm-up takes the paths of ordinary, costly and broken requests', () => {
  expect(outcomesWith().slice(0, 6)).toEqual(['-', '-', '-', '-', INLINE_LIMIT_EXCEEDED, 'SyntaxError']);
});

test.each([{ defaultAlgorithm: 'typed' }, { limits: { ...DEFAULT_LIMITS, selections: 1 } }])(
  'settings under which it cannot sign do not stop the start: %j',
  (settings) => expect(outcomesWith(settings)[0]).toMatch(/^[A-Z]\w+$/),
);

test('a slow machine stops it early', () => {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 200));
  expect(outcomesWith()).toHaveLength(6);
});
