import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';

/** Stands between a plugin and the service, and keeps all that the plugin sent. While `isDown`, it hangs up. */
export async function startRecordingProxy(serviceUrl: () => string) {
  const server = createServer(async (incoming, response) => {
    const body = Buffer.concat(await incoming.toArray().catch(() => []));
    if (proxy.isDown) return void response.destroy();
    const { method, url: path, headers } = incoming;
    proxy.sent += `${method} ${path} ${JSON.stringify(headers)}\n${body}\n`;
    request(serviceUrl(), { method, path, headers }, (reply) => {
      reply.pipe(response.writeHead(reply.statusCode ?? 502, reply.headers));
    })
      .on('error', () => response.destroy())
      .end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const proxy = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    sent: '',
    isDown: false,
    stop() {
      server.closeAllConnections();
      server.close();
    },
  };
  return proxy;
}
