// Starts a real gateway on loopback from its shipped example, with only the addresses and paths changed.

import { chmodSync, copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, launch, ROOT, until } from './process.js';
import { tool } from './tools.js';

export interface Addresses {
  server: string;
  sidecar: string;
  /** Where nginx sends its log. Without one, it goes to a port of ours where nothing listens. */
  syslog?: string;
}

/**
 * Prepares a gateway's files and returns its command. `example` returns an example file's text with the addresses
 * filled in.
 */
type Prepare = (example: (name: string) => string, folder: string, port: number) => string[] | Promise<string[]>;

function save(folder: string, name: string, text: string): string {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const PREPARE = {
  nginx(example, folder, port) {
    const site = example('nginx/graphql-signature.conf')
      .replace('listen 8080', `listen 127.0.0.1:${port}`)
      .replace(/\/(etc|var\/log)\/nginx/g, folder);
    const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (kind) => `${kind}_temp_path ${folder}/${kind};`,
    );
    const main =
      'load_module /usr/lib/nginx/modules/ngx_http_js_module.so; daemon off; worker_processes 8; error_log stderr; events {}';
    copyFileSync(`${ROOT}examples/nginx/graphql-signature.js`, join(folder, 'graphql-signature.js'));
    const file = save(folder, 'nginx.conf', `${main} pid ${folder}/pid; http { ${paths.join(' ')}\n${site} }`);
    return ['/usr/sbin/nginx', '-e', 'stderr', '-c', file];
  },
  Envoy(example, folder, port) {
    const listening = example('envoy.yaml').replace(
      'address: 0.0.0.0, port_value: 8080',
      `address: 127.0.0.1, port_value: ${port}`,
    );
    // Envoy's default is one worker for each hardware thread, and each worker sends its own batches of the log.
    const flags = ['--log-level', 'warn', '--concurrency', '32', '--disable-hot-restart'];
    return [tool('python/bin/envoy'), ...flags, '--config-path', save(folder, 'envoy.yaml', listening)];
  },
  async Traefik(example, folder, port) {
    const inner = `127.0.0.1:${await freePort()}`;
    const withLocalPaths = (name: string) =>
      example(name)
        .replace('0.0.0.0:8080', `127.0.0.1:${port}`)
        .replaceAll('127.0.0.1:7071', inner)
        .replace('/etc/traefik', folder);
    const quiet =
      'global: { checkNewVersion: false, sendAnonymousUsage: false }\nlog: { level: WARN, noColor: true }\n';
    save(folder, 'traefik.yaml', withLocalPaths('traefik.yaml'));
    return [
      tool('python/bin/traefik'),
      `--configFile=${save(folder, 'static.yaml', quiet + withLocalPaths('traefik-static.yaml'))}`,
    ];
  },
} satisfies Record<string, Prepare>;

export type GatewayName = keyof typeof PREPARE;
export const GATEWAY_NAMES = Object.keys(PREPARE) as GatewayName[];

/** Starts a gateway. `edit` may change the example configuration first. */
export async function startGateway(
  name: GatewayName,
  { server, sidecar, syslog }: Addresses,
  edit = (text: string) => text,
) {
  const folder = mkdtempSync(join(tmpdir(), 'gateway-'));
  chmodSync(folder, 0o755);
  const port = await freePort();
  const syslogAddress = syslog ?? `127.0.0.1:${await freePort()}`;
  const example = (file: string) =>
    edit(readFileSync(`${ROOT}examples/${file}`, 'utf8'))
      .replaceAll('127.0.0.1:4000', server)
      .replaceAll('127.0.0.1:7070', sidecar)
      .replaceAll('127.0.0.1:7514', syslogAddress)
      .replace('port_value: 4000', `port_value: ${server.split(':')[1]}`)
      .replace('port_value: 7070', `port_value: ${sidecar.split(':')[1]}`);
  // Traefik, too, runs as it would on a large machine.
  const running = launch(await PREPARE[name](example, folder, port), { GOMAXPROCS: '32' });
  const url = `http://127.0.0.1:${port}`;
  await until(name, async () => {
    if (running.child.exitCode !== null) throw new Error(running.output());
    return (await fetch(`${url}/graphql?query=%7B__typename%7D`).catch(() => undefined))?.ok;
  });
  const stop = async () => {
    // Traefik is killed, because its graceful shutdown would wait for open streams.
    if (name === 'Traefik') running.child.kill('SIGKILL');
    await running.stop();
    rmSync(folder, { recursive: true });
  };
  return { url, folder, output: running.output, stop };
}
