import { expect, test } from 'vitest';
import { ManifestIndex } from '../../src/persisted/manifest-index.js';

test("the later entry wins, then the client's own, then the general one, then the one that all clients share", async () => {
  const manifestOf = (ids: string, text: string, clients = '') => {
    const bytes = new SharedArrayBuffer(ids.length);
    Buffer.from(bytes).write(text);
    const offsets = Float64Array.from([...ids, ''].keys());
    return { ids: [...ids], clientNames: new Map([...clients].entries()), bytes, offsets, broken: [] };
  };
  const manifests = [manifestOf('abcé', '1234'), manifestOf('c', '5'), manifestOf('addeee', '678090', 'XXYXYY')];
  const index = await ManifestIndex.of(manifests);
  const found = (clientName?: string) =>
    [...'abcdeéx', 'app~1~b'].map((id) => index.find({ id, clientName })?.document ?? '-').join('');
  expect([found(), found('X'), found('Y'), index.has('d'), index.size]).toEqual([
    '125-04-2',
    '625704-2',
    '125804-2',
    true,
    9,
  ]);
});
