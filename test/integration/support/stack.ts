import { afterAll, beforeAll, beforeEach } from 'vitest';
import { type GatewayName, startGateway } from '../../support/gateways.js';
import { type Running, startServer, until } from '../../support/process.js';
import { send } from '../../support/service.js';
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
    stack.sidecar = await startServer({ SYSLOG_PORT: '0' });
    const [, syslog] = await until('the syslog port', () => /udp:..([\d.:]+)/.exec(stack.sidecar.output()));
    // The first large body starts a worker thread. On a busy machine, that takes longer than a gateway waits.
    const headers = { 'x-graphql-signature-trial': '1' };
    await send(stack.sidecar.url, '/signature', '{ hello }'.padEnd(500_000), { headers });
    stack.gateway = await startGateway(name, {
      server: stack.server.address,
      sidecar: new URL(stack.sidecar.url).host,
      syslog,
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
