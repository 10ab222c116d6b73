import { expect, onTestFinished, test, vi } from 'vitest';
import { signature } from '../../src/index.js';
import { signaturePlugin } from '../../src/plugins/apollo.js';
import { Reporter } from '../../src/plugins/reporter.js';

test("Apollo Server 3's context and response are understood", async () => {
  const add = vi.spyOn(Reporter.prototype, 'add').mockImplementation(() => {});
  onTestFinished(() => add.mockRestore());
  const query = '{ broken }';
  const request = { request: {}, source: query, context: {}, response: {} };
  const hooks = await signaturePlugin({ url: 'http://127.0.0.1:1' }).requestDidStart(request);
  await hooks.didResolveSource();
  expect(request.context).toEqual({ graphqlSignature: signature(query) });
  // That version replaces the response.
  request.response = { data: { broken: null }, errors: [{ message: 'broken' }] };
  await hooks.willSendResponse();
  expect(add.mock.calls.map(([{ start, end }]) => JSON.parse(start + end))).toMatchObject([{ query, errors: 1 }]);
});
