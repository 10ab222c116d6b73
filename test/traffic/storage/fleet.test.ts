// What replicas see of each other through Redis, on a clock that the test moves.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { KEY } from '../../../src/traffic/storage/fleet-writer.js';
import { ROOT } from '../../support/process.js';
import { SimulatedFleet } from '../../support/simulated-fleet.js';
import { DAY, HOUR, MINUTE, SECOND, selecting } from '../../support/traffic.js';

const causesOf = ({ gaps }: { gaps: { cause: string }[] }) => gaps.map(({ cause }) => cause);

test('figures add up, also of an outcome that went to another replica and of replicas that have stopped', async () => {
  const world = new SimulatedFleet();
  const [a, b] = [world.start(), world.start()];
  a.see('f0', 2, { name: 'ios' });
  b.traffic.recordOutcome(
    selecting('f0').signature,
    { name: 'ios', version: null },
    { durationMs: 30, isFailure: true },
  );
  a.traffic.recordOutcome(selecting('f0').signature, undefined, { durationMs: 10, isFailure: false });
  await world.pass(SECOND);
  const f0 = { count: 2, outcomes: 2, failures: 1, totalMs: 40, clients: [{ name: 'ios', count: 2, failures: 1 }] };
  expect(await b.all()).toMatchObject({ f0 });
  await a.stop();
  await b.stop();
  const next = world.start();
  for (let fold = 0; fold < 4; fold++) {
    await world.pass(MINUTE);
    expect(await next.all()).toMatchObject({ f0 });
  }
  expect(await next.ask('f1')).toMatchObject({ verdict: 'unused', gaps: [] });
});

test('an outcome whose operation no replica knows is unaccounted, until that operation is signed', async () => {
  const world = new SimulatedFleet();
  const [a, b] = [world.start(), world.start()];
  a.see('f2');
  for (const field of ['f0', 'f1', 'f1'])
    a.traffic.recordOutcome(selecting(field).signature, undefined, { durationMs: 10, isFailure: false });
  const ask = async () => {
    const { verdict, unaccountedBy } = await b.ask('f1');
    return [verdict, unaccountedBy];
  };
  await world.pass(5 * SECOND);
  expect(await ask()).toEqual(['unknown', { UnknownSignature: 3 }]);
  await world.pass(HOUR);
  b.see('f0');
  // The count stays the same while the period is kept, and after it has been forgotten.
  for (let round = 0; round < 8; round++) {
    await world.pass(15 * MINUTE);
    expect(await ask()).toEqual(['unknown', { UnknownSignature: 2 }]);
  }
  expect(
    (await b.fleet.read()).history.periods.some(({ summary }) => summary.operations.has(selecting('f1').signature)),
  ).toBe(false);
  // A request that comes so much later is another one, perhaps of a client that the question ignores.
  b.see('f1');
  expect(await ask()).toEqual(['used', { UnknownSignature: 2 }]);
});

test('an outcome that a small table has no room for is unaccounted', async () => {
  const world = new SimulatedFleet();
  const [a, small] = [world.start(), world.start(2)];
  for (const field of ['f0', 'f1']) a.see(field);
  for (const field of ['f0', 'f1', 'f2'])
    small.traffic.recordOutcome(selecting(field).signature, undefined, { durationMs: 10, isFailure: false });
  await world.pass(5 * SECOND);
  expect(await a.ask('f2')).toMatchObject({ verdict: 'unknown', unaccountedBy: { UnknownSignature: 1 } });
});

test('outcomes of an unknown signature leave a window, also while more of them trickle in', async () => {
  const world = new SimulatedFleet();
  const replica = world.start();
  const report = () => replica.traffic.recordOutcome(selecting('f0').signature, undefined, { isFailure: false });
  for (let index = 0; index < 500; index++) report();
  for (let day = 0; day < 5; day++) {
    await world.pass(DAY - MINUTE);
    await world.pass(MINUTE);
    report();
  }
  expect((await replica.ask('f1', { days: 1.5 })).unaccountedBy).toEqual({ UnknownSignature: 2 });
  expect((await replica.ask('f1')).unaccountedBy).toEqual({ UnknownSignature: 505 });
});

test.each([
  ['only a client', { name: 'ios', version: null }, undefined],
  ['only its place in a batch', undefined, { isBatched: true }],
])('each record of an unknown signature counts, also if it has %s', async (_name, client, outcome) => {
  const replica = new SimulatedFleet().start();
  for (let index = 0; index < 50; index++) replica.traffic.recordOutcome(selecting('f0').signature, client, outcome);
  expect((await replica.ask('f1')).unaccountedBy).toEqual({ UnknownSignature: 50 });
});

test("an outcome's client still counts if it is folded before its request", async () => {
  const world = new SimulatedFleet();
  const [a, b, reader] = [world.start(), world.start(), world.start()];
  a.see('f0', 1, { name: 'bot' });
  b.traffic.recordOutcome(selecting('f0').signature, { name: 'ios', version: null }, { isFailure: true });
  await b.stop();
  for (let fold = 0; fold < 12; fold++) {
    await world.pass(MINUTE);
    expect(await reader.ask('f0', { ignoredClients: ['bot'] })).toMatchObject({
      verdict: 'used',
      clients: [{ name: 'ios', count: 1 }],
      unaccounted: 0,
    });
  }
});

test("junk outcomes do not keep out those of another replica's busy operation", async () => {
  const world = new SimulatedFleet();
  const [a, b] = [world.start(), world.start(10)];
  const report = (field: string) => b.traffic.recordOutcome(selecting(field).signature, undefined, { isFailure: true });
  a.see('f0', 100);
  for (let index = 1; index <= 20; index++) report(`f${index}`);
  for (let index = 0; index < 100; index++) report('f0');
  await world.pass(5 * SECOND);
  // The first one was turned away, before the operation had proved busy.
  expect(await a.all()).toMatchObject({ f0: { count: 100, failures: 99 } });
  expect((await a.ask('f1')).unaccountedBy).toEqual({ UnknownSignature: 21 });
});

test('an outcome stays unaccounted when busier operations push its signature out of the table', async () => {
  const world = new SimulatedFleet();
  const replica = world.start(2);
  replica.traffic.recordOutcome(selecting('f0').signature, undefined, { isFailure: false });
  await world.pass(5 * MINUTE);
  for (const field of ['f1', 'f2']) replica.see(field, 5);
  for (let round = 0; round < 3; round++) {
    await world.pass(5 * MINUTE);
    expect((await replica.ask('f0')).unaccountedBy).toEqual({ UnknownSignature: 1 });
  }
  expect(Object.keys(await replica.all())).toEqual(['f1', 'f2']);
});

test("a replica that joins does not take the others' latest seconds for a gap", async () => {
  const world = new SimulatedFleet();
  world.start().see('f1');
  await world.pass(MINUTE);
  world.now += 3 * SECOND;
  const joined = world.start();
  joined.clock.elapsed += SECOND;
  expect(await joined.ask('f0')).toMatchObject({ verdict: 'unused', gaps: [] });
});

test('a replica with a smaller table shrinks nothing, even while it runs alone', async () => {
  const world = new SimulatedFleet();
  const large = world.start(100);
  for (let index = 0; index < 100; index++) large.see(`f${index}`);
  await large.stop();
  const small = world.start(10);
  for (let round = 0; round < 4; round++) {
    small.see('f0');
    await world.pass(5 * MINUTE);
  }
  expect(Object.keys(await world.start(100).all())).toHaveLength(100);
});

test('after Redis is emptied, what a replica has served still counts, and the loss is a gap', async () => {
  const world = new SimulatedFleet();
  const [a, b] = [world.start(), world.start()];
  a.see('f0');
  for (let round = 0; round < 6; round++) await world.pass(5 * MINUTE);
  world.redis.hashes.clear();
  b.see('f1');
  await world.pass(5 * SECOND);
  expect((await a.ask('f0')).verdict).toBe('used');
  const usage = await b.ask('f0', { days: 20 / 1440 });
  expect({ verdict: usage.verdict, causes: causesOf(usage) }).toEqual({ verdict: 'unknown', causes: ['DataLost'] });
});

test('a Redis that is restored from a snapshot has a gap', async () => {
  const world = new SimulatedFleet();
  const [a, b] = [world.start(), world.start()];
  await world.pass(HOUR);
  const snapshot = structuredClone(world.redis.hashes);
  a.see('f0');
  await a.stop();
  for (let round = 0; round < 6; round++) await world.pass(5 * MINUTE);
  world.redis.hashes = snapshot;
  b.see('f1');
  const usage = await b.ask('f0', { days: 1 / 24 });
  expect({ verdict: usage.verdict, causes: causesOf(usage) }).toEqual({ verdict: 'unknown', causes: ['DataLost'] });
});

test.each([
  [30 * SECOND, 'unused', []],
  [DAY, 'unknown', ['Stopped']],
])('a clean stop of %i ms gives %s', async (pauseMs, verdict, causes) => {
  const world = new SimulatedFleet();
  const first = world.start();
  await world.pass(3 * DAY);
  await first.stop();
  await world.pass(pauseMs);
  const second = world.start();
  second.see('f1');
  const usage = await second.ask('f0', { days: 2 });
  expect({ verdict: usage.verdict, causes: causesOf(usage) }).toEqual({ verdict, causes });
});

test('a clock that jumps by months is no evidence for those months', async () => {
  const world = new SimulatedFleet();
  const replica = world.start();
  replica.see('f0');
  await world.pass(MINUTE);
  replica.clock.offset = 90 * DAY;
  replica.see('f1');
  const usage = await replica.ask('f0', { days: 28 });
  expect({ verdict: usage.verdict, causes: causesOf(usage) }).toEqual({ verdict: 'unknown', causes: ['ClockJump'] });
});

test('a killed replica costs a question with `days` only its last seconds', async () => {
  const world = new SimulatedFleet();
  const [a, b] = [world.start(), world.start()];
  b.see('f1');
  await world.pass(HOUR);
  a.kill();
  await world.pass(MINUTE);
  expect(await b.ask('f0')).toMatchObject({ verdict: 'unknown', incomplete: ['ReplicaSilent'] });
  expect(await b.ask('f0', { days: 61 / 1440 })).toMatchObject({
    verdict: 'unused',
    gaps: [{ cause: 'ReplicaSilent' }],
  });
});

test('what a replica recorded while it was cut off arrives later, and counts once', async () => {
  const world = new SimulatedFleet();
  const [a, b] = [world.start(), world.start()];
  a.see('f0');
  await world.pass(5 * SECOND);
  a.link.isUp = () => false;
  for (let round = 0; round < 8; round++) {
    a.see('f0');
    await world.pass(5 * MINUTE);
  }
  expect(await a.ask('f1')).toMatchObject({ verdict: 'unknown', incomplete: ['RedisUnavailable'] });
  a.link.isUp = () => true;
  for (let round = 0; round < 3; round++) await world.pass(MINUTE);
  expect(await b.all()).toMatchObject({ f0: { count: 9 } });
  expect(await b.ask('f1')).toMatchObject({ verdict: 'unused', gaps: [] });
});

test('a value that something else has written is reported, and then remembered as a gap', async () => {
  const world = new SimulatedFleet();
  const replica = world.start();
  replica.see('f1');
  await world.pass(MINUTE);
  world.redis.hashes.get(KEY)?.set('piece:forged', '{}\n');
  expect(await replica.ask('f0')).toMatchObject({ verdict: 'unknown', incomplete: ['RedisDataDamaged'] });
  await world.pass(MINUTE);
  expect(await replica.ask('f0')).toMatchObject({ incomplete: undefined, gaps: [{ cause: 'DataLost' }] });
});

function fleetWithReleasedHash() {
  const fields = Object.entries<string>(JSON.parse(readFileSync(`${ROOT}test/vectors/0.3/redis-hash.json`, 'utf8')));
  const world = new SimulatedFleet();
  world.redis.hashes.set('graphql-signature:operations:1', new Map(fields));
  return { world, fields };
}

test('the outcome of an operation that only release 0.3 signed counts as its use, also after two hours', async () => {
  const { world, fields } = fleetWithReleasedHash();
  const replica = world.start();
  const [signature] = fields.flatMap(([field]) => (field.startsWith('o:') ? field.slice(2) : []));
  replica.traffic.recordOutcome(signature, { name: 'late', version: null }, { durationMs: 10, isFailure: false });
  const reportedAt = world.now;
  for (let round = 0; round < 10; round++) {
    await world.pass(15 * MINUTE);
    expect((await replica.ask('f0')).unaccountedBy).toEqual({ NoDocument: 1, PersistedQueryOnly: 1 });
    const { clients } = (await replica.fleet.read()).history.table.operations.get(signature) ?? {};
    expect(clients).toContainEqual(expect.objectContaining({ name: 'late', lastSeen: reportedAt }));
  }
});

test('a hash that release 0.3 wrote is read whole beside the new one, and is not changed', async () => {
  const { world, fields } = fleetWithReleasedHash();
  const replica = world.start();
  replica.see('f1');
  await world.pass(10 * MINUTE);
  const { history } = await replica.fleet.read();
  expect([...history.table.operations.values()].map(({ count }) => count).sort()).toEqual([1, 1, 5]);
  expect(await replica.ask('f0')).toMatchObject({
    unaccountedBy: { NoDocument: 1, PersistedQueryOnly: 1 },
    invalidBy: { SyntaxError: 1 },
  });
  expect([...(world.redis.hashes.get('graphql-signature:operations:1') ?? [])]).toEqual(fields);
});

test.for([
  { pause: 'a night', ms: 10 * HOUR },
  { pause: 'two days', ms: 2 * DAY },
])('a fleet that was stopped for $pause counts its last period once', async ({ ms }) => {
  const world = new SimulatedFleet();
  const last = world.start();
  last.see('f0', 3);
  await world.pass(SECOND);
  await last.stop();
  await world.pass(ms);
  const next = world.start();
  for (let fold = 0; fold < 12; fold++) {
    await world.pass(MINUTE);
    expect(await next.all()).toMatchObject({ f0: { count: 3 } });
  }
});

test('a piece that is older than the retention leaves Redis', async () => {
  const world = new SimulatedFleet();
  await world.start().stop();
  const [stale] = [...(world.redis.hashes.get(KEY)?.keys() ?? [])];
  await world.pass(29 * DAY);
  await world.start().stop();
  await world.pass(2 * DAY);
  world.start();
  for (let fold = 0; fold < 3; fold++) await world.pass(MINUTE);
  expect([...(world.redis.hashes.get(KEY)?.keys() ?? [])]).not.toContain(stale);
});

test('an outcome shows that its operation is still in use', async () => {
  const world = new SimulatedFleet();
  const a = world.start();
  a.see('f0');
  await world.pass(2 * DAY);
  a.see('f1');
  a.traffic.recordOutcome(selecting('f0').signature, undefined, { durationMs: 10, isFailure: false });
  expect((await a.ask('f0', { days: 1 })).verdict).toBe('used');
});
