import { apolloCoprocessor } from './apollo-protocol.js';
import { gatewayHeaders } from './headers-protocol.js';

/** The signing worker imports this list, because it must not load the routes and Fastify with them. */
export const GATEWAY_PROTOCOLS = [gatewayHeaders, apolloCoprocessor];
