import { apolloCoprocessor } from './apollo-protocol.js';
import { gatewayHeaders } from './headers-protocol.js';

/** For the signing worker, which must not load Fastify and so cannot take them from the routes. */
export const GATEWAY_PROTOCOLS = [gatewayHeaders, apolloCoprocessor];
