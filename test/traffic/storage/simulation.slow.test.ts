// Seeded months in the life of a fleet. A failure names its seed, and can be replayed.

import { expect, test } from 'vitest';
import { Random } from '../../support/random.js';
import { FIELDS, type Replica, SimulatedFleet } from '../../support/simulated-fleet.js';
import { DAY, HOUR, MINUTE, SECOND, selecting } from '../../support/traffic.js';

interface Use {
  readonly field: string;
  readonly time: number;
  readonly replica: Replica;
}

async function disturb(world: SimulatedFleet, random: Random, snapshots: (typeof world.redis.hashes)[]) {
  const replica = random.pick([...world.running]);
  const event = random.below(60);
  if (event < 2) replica.kill();
  else if (event < 6) await replica.stop();
  else if (event < 8) replica.link.isUp = () => false;
  else if (event < 10) replica.link.isUp = () => !random.oneIn(4);
  else if (event < 22) replica.link.isUp = () => true;
  else if (event < 23) world.redis.hashes.clear();
  else if (event < 25) snapshots.push(structuredClone(world.redis.hashes));
  else if (event < 26) world.redis.hashes = snapshots.pop() ?? world.redis.hashes;
  else if (event < 27) replica.clock.offset = random.pick([90 * DAY, -90 * DAY, HOUR, -HOUR]);
  else if (event < 40) replica.clock.offset = 0;
  while (world.running.size < 3) world.start(random.pick([20, 100]));
}

test('`unused` is never given for a field that was used in the window, outside the gaps and the documented limits', async () => {
  const verdicts = { used: 0, unused: 0, unknown: 0 };
  for (let seed = 1; seed <= Number(process.env.SEEDS ?? 12); seed++) {
    const random = new Random(seed);
    const world = new SimulatedFleet();
    const snapshots = [];
    const uses: Use[] = [];
    /** By replica, the time from which Redis has heard nothing of it. */
    const lastHeard = new Map<Replica, number>();
    while (world.running.size < 3) world.start();
    for (let step = 0; step < 250; step++) {
      for (const replica of world.running) {
        const field = random.oneIn(4) ? random.pick(FIELDS.slice(0, 20)) : 'f0';
        // Some requests are signed where this fleet does not see it, and only their outcomes come.
        if (random.oneIn(4)) replica.traffic.recordOutcome(selecting(field).signature, undefined, { isFailure: false });
        else replica.see(field);
        uses.push({ field, time: world.now, replica });
      }
      await disturb(world, random, snapshots);
      await world.pass(random.pick([5 * SECOND, 5 * SECOND, MINUTE, 6 * MINUTE]));
      for (const replica of world.running) if (await replica.fleet.writer.write()) lastHeard.set(replica, world.now);
      if (step % 5 > 0) continue;

      const reader = random.pick([...world.running]);
      const question = { days: random.pick([undefined, 10 / 1440, 1 / 24]) };
      for (const field of random.list(4, 4, () => random.pick(FIELDS.slice(1, 20)))) {
        const { verdict, window, gaps } = await reader.ask(field, question);
        verdicts[verdict]++;
        if (verdict !== 'unused') continue;
        // The reader's clock may be wrong, and the times of its reply with it.
        const trueTime = (text: string) => Date.parse(text) - reader.clock.offset;
        const missed = uses.filter(
          ({ field: used, time, replica }) =>
            used === field &&
            time > trueTime(window.from) &&
            !gaps.some(({ from, until }) => time >= trueTime(from) && time <= trueTime(until)) &&
            // This is the documented limit: nobody can know what a replica serves after it was cut off from Redis.
            (replica === reader || time < (lastHeard.get(replica) ?? 0)),
        );
        const times = missed.map(({ time }) => new Date(time).toISOString());
        expect(times, `Seed ${seed}, step ${step}: ${JSON.stringify({ field, window, gaps })}`).toEqual([]);
      }
    }
  }
  for (const count of Object.values(verdicts)) expect(count).toBeGreaterThan(50);
});

test('a month with scanners, daily deploys and a few crashes gives `unused` for a field that nobody used', async () => {
  const random = new Random(1);
  const world = new SimulatedFleet();
  while (world.running.size < 3) world.start();
  for (let hour = 0; hour < 30 * 24; hour++) {
    const replicas = [...world.running];
    for (const replica of replicas) replica.see(random.pick(FIELDS.slice(0, 10)), 5, { name: 'web' });
    if (hour === 10) replicas[0].see('f20');
    if (hour === 100) replicas[0].see('f21');
    if (hour % 50 === 0) replicas[0].see('f22', 1, { name: 'bot' });
    // The gateway's log may tell any replica that the server refused the scanner.
    random.pick(replicas).traffic.recordUnsigned({ cause: 'NoDocument', code: 'InvalidRequest' });
    random.pick(replicas).traffic.recordUnsigned({ cause: 'RefusalReported', code: 'InvalidRequest' });
    await world.pass(5 * SECOND);
    for (const replica of hour % 24 === 12 ? replicas : []) {
      world.start();
      await replica.stop();
    }
    if (hour % 170 === 169) {
      replicas[0].kill();
      world.start();
    }
    await world.pass(HOUR - 5 * SECOND);
  }
  const [reader] = world.running;
  const verdictOf = async (field: string, question = {}) =>
    (await reader.ask(field, { days: 28, ...question })).verdict;
  expect(await reader.ask('f39', { days: 28 })).toMatchObject({
    verdict: 'unused',
    unaccounted: 0,
    gaps: Array(4).fill({ cause: 'ReplicaSilent' }),
  });
  expect({
    beforeTheWindow: await verdictOf('f20'),
    onceInTheWindow: await verdictOf('f21'),
    byABot: await verdictOf('f22'),
    byAnIgnoredBot: await verdictOf('f22', { ignoredClients: ['bot'] }),
    longerThanWatched: await verdictOf('f39', { days: 40 }),
  }).toEqual({
    beforeTheWindow: 'unused',
    onceInTheWindow: 'used',
    byABot: 'used',
    byAnIgnoredBot: 'unused',
    longerThanWatched: 'unknown',
  });
});
