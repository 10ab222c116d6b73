// No package repository that CI uses has Redis 6.0 or older, so a stand-in refuses what they would refuse.

import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** Gives the error with which a server answers a command, or undefined if it accepts the command. */
export type Refuse = (command: string[]) => string | undefined;

/**
 * The forms that are known to work on Redis 6.0. Any other is refused, so a new command or option has to be checked
 * against that version before it is added here.
 */
const IN_REDIS_6_0 = [
  /^HELLO [23]( AUTH \S+ \S+)?$/,
  /^(PING|ASKING|TIME|CLUSTER SLOTS|SELECT \d+)$/,
  /^(MGET|HGET|HSET|HDEL) /,
  /^SET \S+ .* EX \d+$/s,
  /^SET \S+ \S+ NX PX \d+$/,
  /^HSCAN \S+ \d+ MATCH \S+ COUNT \d+$/,
  /^PEXPIRE \S+ \d+$/,
];

export const asRedis60: Refuse = (command) => {
  if (IN_REDIS_6_0.some((form) => form.test(command.join(' ')))) return undefined;
  return `ERR wrong number of arguments for '${command[0].toLowerCase()}' command`;
};

/** Redis 5 has no HELLO, and its error repeats the arguments, among them the password. */
export const asRedis5: Refuse = ([name, ...args]) => {
  if (name !== 'HELLO') return undefined;
  return `ERR unknown command \`HELLO\`, with args beginning with: ${args.map((arg) => `\`${arg}\`, `).join('')}`;
};

/** Listens on loopback, and passes each command that `refuse` accepts to the real server at `port`. */
export async function startStandIn(port: string, refuse: Refuse) {
  const sockets: Socket[] = [];
  const refused: string[] = [];
  const server = createServer((near) => {
    const far = connect(Number(port), '127.0.0.1');
    sockets.push(near, far);
    for (const socket of [near, far]) socket.on('error', () => {});
    near.on('close', () => far.destroy());
    far.pipe(near);
    let unread = '';
    near.setEncoding('latin1').on('data', (chunk) => {
      unread += chunk;
      for (let next = readCommand(unread); next; next = readCommand(unread)) {
        const error = refuse(next.command);
        if (error) refused.push(next.command[0]);
        // The real server is asked to reply with the error, which keeps the replies in order.
        far.write(error ? commandThatFailsWith(error) : unread.slice(0, next.length), 'latin1');
        unread = unread.slice(next.length);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const ownPort = String((server.address() as AddressInfo).port);
  return { port: ownPort, url: `redis://127.0.0.1:${ownPort}`, refused };
}

/** Reads a RESP array of strings, such as `*1\r\n$4\r\nPING\r\n`. Gives undefined until all of it has arrived. */
function readCommand(text: string): { command: string[]; length: number } | undefined {
  const head = /^\*(\d+)\r\n/.exec(text);
  if (!head) return undefined;
  const command: string[] = [];
  let length = head[0].length;
  while (command.length < Number(head[1])) {
    const size = /^\$(\d+)\r\n/.exec(text.slice(length));
    if (!size) return undefined;
    const start = length + size[0].length;
    const end = start + Number(size[1]);
    length = end + '\r\n'.length;
    if (length > text.length) return undefined;
    command.push(text.slice(start, end));
  }
  return { command, length };
}

function commandThatFailsWith(error: string): string {
  const command = ['EVAL', 'return {err = ARGV[1]}', '0', error];
  return `*${command.length}\r\n${command.map((arg) => `$${arg.length}\r\n${arg}\r\n`).join('')}`;
}
