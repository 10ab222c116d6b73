// For nginx, Envoy and Traefik: no body, and four headers.

import { readForwarded } from '../request/forwarded.js';
import type { Outcome } from '../signing/signed.js';
import type { Form } from './form.js';
import { signForGateway, summarize } from './gateway.js';
import type { Reply } from './protocol.js';

export const headersForm: Form = {
  answer: (message, attempt) => headersReply(signForGateway(() => readForwarded(message, attempt), attempt)),
  refuse: (_message, problem) => headersReply([problem]),
};

/** Always 200, as a gateway takes any other status for a refusal. Always all four, to overwrite any forged one. */
export function headersReply(outcomes: Outcome[]): Reply {
  const { signature, operationType, operationName, error } = summarize(outcomes);
  const headers = {
    'x-graphql-signature': signature,
    'x-graphql-operation-type': operationType,
    'x-graphql-operation-name': operationName,
    'x-graphql-signature-error': error,
  };
  return { status: 200, headers, body: undefined };
}
