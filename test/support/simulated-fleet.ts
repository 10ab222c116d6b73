import type { Question } from '../../src/traffic/answers/evidence.js';
import { usageOf } from '../../src/traffic/answers/field-usage.js';
import { serviceView } from '../../src/traffic/answers/view.js';
import { Fleet } from '../../src/traffic/storage/fleet.js';
import { mergeValues } from '../../src/traffic/storage/fleet-values.js';
import { MemoryRedis } from './memory-redis.js';
import { analyzerOf } from './schema.js';
import { entriesIn, newTraffic, START } from './traffic.js';

export const FIELDS = Array.from({ length: 40 }, (_, index) => `f${index}`);
const ANALYZER = analyzerOf(`type Query { ${FIELDS.map((field) => `${field}: Int`).join(' ')} }`);

export type Replica = ReturnType<SimulatedFleet['start']>;

/** Replicas that share a Redis, with the service's own code but for its timers and threads. */
export class SimulatedFleet {
  /** The true time, which Redis has too. */
  now = START;
  readonly redis = new MemoryRedis(() => this.now);
  readonly running = new Set<Replica>();

  start(maxEntries = 100) {
    const link = { isUp: () => true };
    const own = newTraffic(maxEntries, { isInFleet: true }, this.now);
    const fleet = new Fleet(
      this.redis.connect(() => link.isUp()),
      own.traffic,
      mergeValues,
    );
    const replica = {
      ...own,
      link,
      fleet,
      kill: () => void this.running.delete(replica),
      async stop() {
        await own.traffic.stop();
        await fleet.writer.close();
        replica.kill();
      },
      all: async () => entriesIn(await fleet.read()),
      ask: async (field: string, question: Question = {}) =>
        usageOf(await serviceView(await fleet.read()), question, ANALYZER, `Query.${field}`),
    };
    this.running.add(replica);
    return replica;
  }

  /** Moves the time, and then does what each replica's timers would. */
  async pass(ms: number): Promise<void> {
    this.now += ms;
    for (const { clock, traffic } of this.running) {
      clock.elapsed += ms;
      traffic.tick();
    }
    for (const { fleet } of this.running) await fleet.writer.write();
    for (const { fleet } of this.running) await fleet.fold().catch(() => {});
  }
}
