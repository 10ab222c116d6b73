import type { FleetRedis } from '../../src/traffic/storage/fleet-writer.js';

/** The few commands that a fleet uses, on a clock that the test moves. Real servers are in `test/integration`. */
export class MemoryRedis {
  hashes = new Map<string, Map<string, string | Uint8Array>>();
  private lockedUntil = 0;

  constructor(private readonly now: () => number) {}

  /** `isUp` is asked before each command, so a connection can fail between two of them. */
  connect(isUp = () => true): FleetRedis {
    const send = async (_key: string, command: string[], { asBytes = false } = {}) => {
      if (!isUp()) throw new Error('The connection is down.');
      return asBytes ? toBytes(this.run(command)) : this.run(command);
    };
    return { send, write: send, isReady: true } as FleetRedis;
  }

  private run([name, key, ...args]: string[]): unknown {
    if (name === 'TIME') return [String(Math.floor(this.now() / 1000)), String((this.now() % 1000) * 1000)];
    if (name === 'SET') {
      if (this.now() < this.lockedUntil) return null;
      this.lockedUntil = this.now() + Number(args.at(-1));
      return 'OK';
    }
    const hash = this.hashes.get(key) ?? new Map<string, string | Uint8Array>();
    this.hashes.set(key, hash);
    if (name === 'HGET') return hash.get(args[0]) ?? null;
    if (name === 'HSCAN') return ['0', [...hash].filter(([field]) => field.startsWith(args[2].slice(0, -1))).flat()];
    if (name === 'HSET') for (let index = 0; index < args.length; index += 2) hash.set(args[index], args[index + 1]);
    else if (name === 'HDEL') for (const field of args) hash.delete(field);
    else if (name !== 'PEXPIRE') throw new Error(`${name} is not one of the documented commands.`);
    return 1;
  }
}

function toBytes(reply: unknown): unknown {
  return Array.isArray(reply) ? reply.map(toBytes) : reply && Buffer.from(reply as string);
}
