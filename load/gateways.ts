import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse, stringify } from 'yaml';
import { GATEWAY_NAMES, type GatewayName, startGateway } from '../test/support/gateways.js';
import { ROOT, startServer } from '../test/support/process.js';
import { PAGE_REQUEST } from './documents.js';
import { percentile, printMachine, printTable } from './report.js';

// Usage: npm run load:gateways, after .ci/install.
// Requests alternate between a gateway with its example configuration and the same gateway without the sidecar. Both
// forward to a server that does nothing.

const INTERVAL_MS = 2.5;
const WARM_UP_PAIRS = 3000;
const PAIRS = 2000;
const agent = new Agent({ keepAlive: true });

const WITHOUT_SIDECAR: Record<GatewayName, (example: string) => string> = {
  nginx: (example) => example.replace('location @graphql', 'location = /graphql'),
  Envoy(example: string): string {
    const config = parse(example);
    const manager = config.static_resources.listeners[0].filter_chains[0].filters[0].typed_config;
    manager.http_filters.splice(0, 2);
    // Envoy cannot read the example's regular expression once it has lost its quotes.
    const route = { match: { prefix: '/graphql' }, typed_per_filter_config: {} };
    Object.assign(manager.route_config.virtual_hosts[0].routes[0], route);
    return stringify(config, { collectionStyle: 'flow', lineWidth: 0 });
  },
  Traefik: (example) => example.replace('middlewares: [graphql-signature]', ''),
};

async function time(url: string): Promise<number> {
  const start = performance.now();
  const sent = request(`${url}/graphql`, { method: 'POST', agent, headers: { 'content-type': 'application/json' } });
  const [response] = await once(sent.end(PAGE_REQUEST), 'response');
  await response.toArray();
  if (response.statusCode !== 200) throw new Error(`Status ${response.statusCode}.`);
  return performance.now() - start;
}

async function compare(urls: string[]): Promise<string[]> {
  for (let pair = 0; pair < WARM_UP_PAIRS; pair++) await Promise.all(urls.map(time));
  const times: Promise<number>[][] = [[], []];
  const start = performance.now();
  for (let count = 0; count < 2 * PAIRS; count++) {
    await sleep(Math.max(0, start + count * INTERVAL_MS - performance.now()));
    times[count % 2].push(time(urls[count % 2]));
  }
  const [without, signed] = await Promise.all(times.map((pending) => Promise.all(pending)));
  const pairs = [0.5, 0.99].map((share) => [percentile(without, share), percentile(signed, share)]);
  return pairs.flatMap(([before, after]) => [before, after, after - before]).map((ms) => ms.toFixed(2));
}

const sidecar = await startServer();
const server = await startServer({ REPLY: '{}' }, [process.execPath, `${ROOT}load/bare-server.js`]);
const addresses = { sidecar: new URL(sidecar.url).host, server: new URL(server.url).host };
const rows = [];
try {
  for (const name of GATEWAY_NAMES) {
    const gateways = [await startGateway(name, addresses, WITHOUT_SIDECAR[name]), await startGateway(name, addresses)];
    const stop = (): Promise<unknown> => Promise.all(gateways.map((gateway) => gateway.stop()));
    rows.push([name, ...(await compare(gateways.map(({ url }) => url)).finally(stop))]);
  }
} finally {
  agent.destroy();
  await Promise.all([sidecar.stop(), server.stop()]);
}
printMachine();
printTable(
  `Milliseconds at ${500 / INTERVAL_MS} requests a second each`,
  ['gateway', 'p50 without', 'with', 'added', 'p99 without', 'with', 'added'],
  rows,
);
