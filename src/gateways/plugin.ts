import type { FastifyPluginAsync } from 'fastify';
import { signingRoute } from '../core/http/signing-route.js';
import { APOLLO_CONTRACT } from './apollo-contract.js';
import { apolloCoprocessor } from './apollo-protocol.js';
import { HEADERS_CONTRACT } from './headers-contract.js';
import { gatewayHeaders } from './headers-protocol.js';

/** The routes for gateways. A new protocol needs a route here, and an entry in protocols.ts. */
export const gatewaysPlugin: FastifyPluginAsync<{ gatewayWaitMs: number }> = async (app, { gatewayWaitMs }) => {
  const { core } = app;
  // Envoy appends its client's path to ours.
  const headersRoute = { protocol: gatewayHeaders, contract: HEADERS_CONTRACT, gatewayWaitMs, takesSubpaths: true };
  app.all('/gateway/headers', signingRoute(core, headersRoute));
  app.all(
    '/gateway/apollo',
    signingRoute(core, { protocol: apolloCoprocessor, contract: APOLLO_CONTRACT, gatewayWaitMs }),
  );
};
