import { afterAll, beforeAll, beforeEach } from 'vitest';
import { type GatewayName, startGateway } from '../../support/gateways.js';
import { type Running, startServer } from '../../support/process.js';
import { startGraphqlServer } from './graphql-server.js';

/** Starts a gateway, our sidecar and a GraphQL server for the tests of the surrounding suite. */
export function useStack(name: GatewayName) {
  const stack = {} as {
    server: Awaited<ReturnType<typeof startGraphqlServer>>;
    gateway: Awaited<ReturnType<typeof startGateway>>;
    sidecar: Running;
    endpoint: string;
  };
  beforeAll(async () => {
    stack.server = await startGraphqlServer();
    stack.sidecar = await startServer();
    stack.gateway = await startGateway(name, {
      server: stack.server.address,
      sidecar: new URL(stack.sidecar.url).host,
    });
    stack.endpoint = `${stack.gateway.url}/graphql`;
  });
  beforeEach(() => {
    stack.server.ran.length = 0;
    stack.server.received.length = 0;
  });
  afterAll(async () => {
    stack.sidecar?.child.kill('SIGKILL');
    stack.server?.stop();
    await stack.gateway?.stop();
  });
  return stack;
}
