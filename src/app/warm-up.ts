// A new process signs ten times more slowly until V8 has compiled the signing code. A replica that joins at full traffic,
// or under a flood, would hold up its first requests. So it signs made-up ones before it listens.

import type { Core } from '../core/http/core.js';
import { plainPost } from '../core/request/raw-request.js';
import { IMMEDIATE_LIMITS } from '../core/scheduler/scheduler.js';
import { runTask } from '../core/scheduler/task.js';
import { API_PROTOCOLS } from '../core/signing/api-protocol.js';
import { Signer } from '../core/signing/signer.js';
import { gatewayHeaders } from '../gateways/headers-protocol.js';
import { INLINE_LIMIT_EXCEEDED } from '../normalizer/index.js';

const ROUNDS = 40;
/** A very slow machine starts less warm instead of late. */
const MAX_MS = 300;

const numbered = (count: number, write: (number: number) => string): string =>
  Array.from({ length: count }, (_, number) => write(number)).join('\n');

/** V8 throws compiled code away at the first branch that it has not seen, so this has every common kind of syntax. */
const documentOf = (parts: number): string => `# A comment
query WarmUp($id: ID!, $sizes: [Int!] = [1, 2], $isShown: Boolean = true) {
  __typename
  renamed: node(id: $id) @include(if: $isShown) {
    ${numbered(parts, (number) => `...Part${parts - 1 - number}`)}
  }
}
${numbered(
  parts,
  (number) => `fragment Part${number} on Node {
  title${number}
  list${number}(where: { name: "a\\n", rank: -1.5, owner: null }, order: [NEWEST], first: 10, after: $id) {
    pageInfo { hasNextPage endCursor }
    edges { node { ...Shared ... on Item { price(currency: EUR) id } ... @skip(if: false) { note } } }
  }
  id
}`,
)}
fragment Shared on Node { updatedAt id createdAt description author { name id } }`;

const ORDINARY = [2, 4, 8, 12].map((parts) =>
  JSON.stringify({ operationName: 'WarmUp', variables: { id: 'a', sizes: [3] }, query: documentOf(parts) }),
);
/** It is small, but expands past the limits of the event loop. */
const COSTLY = `{${'...A '.repeat(30)}} fragment A on T{${'...B '.repeat(30)}} fragment B on T{c b a}`;
const BROKEN = '{ a(';

/** Nothing is counted or cached, because this has a signer of its own and no observer. */
export function warmUp({ signerOptions, extensions }: Pick<Core, 'signerOptions' | 'extensions'>): void {
  const signer = new Signer({ ...signerOptions, cacheBytes: 0 });
  const deadline = performance.now() + MAX_MS;
  for (let round = 0; round < ROUNDS && performance.now() < deadline; round++) {
    const protocol = round % 2 === 0 ? gatewayHeaders : API_PROTOCOLS.signature;
    for (const body of [...ORDINARY, COSTLY, BROKEN]) {
      try {
        runTask({ protocol, request: plainPost(body) }, signer, extensions.schema(), IMMEDIATE_LIMITS);
      } catch (error) {
        if (error !== INLINE_LIMIT_EXCEEDED) throw error;
      }
    }
  }
}
