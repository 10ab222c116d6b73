import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { ALGORITHM_NAMES } from '../src/normalizer/algorithms/index.js';
import { assertAgreement } from './support/agreement.js';
import { anyJson, assertBodyAgreement } from './support/body-agreement.js';
import { assertLogAgreement } from './support/log-agreement.js';
import { anyOperation, damage, render, wideDocument } from './support/operations.js';
import { Random } from './support/random.js';

// Usage: npm run fuzz [-- --seconds 60 --seed 1]

const { values } = parseArgs({ options: { seconds: { type: 'string', default: '60' }, seed: { type: 'string' } } });
const deadline = Date.now() + Number(values.seconds) * 1000;
const counts = { accepted: 0, refused: 0, bodies: 0, logs: 0 };
const check = (...args: Parameters<typeof assertAgreement>) =>
  counts[assertAgreement(...args) ? 'accepted' : 'refused']++;

for (let seed = Number(values.seed ?? Date.now() % 1e9); Date.now() < deadline; seed++) {
  const random = new Random(seed);
  try {
    for (const operation of fc.sample(anyOperation, { seed, numRuns: 10 })) {
      const source = render(operation, random);
      check(source, ALGORITHM_NAMES);
      const short = render({ ...operation, children: operation.children.slice(0, 1), fragments: [] }, random);
      for (let round = 0; round < 5; round++) check(damage(source, random), [random.pick(ALGORITHM_NAMES)]);
      for (let round = 0; round < 50; round++) check(damage(short, random), [random.pick(ALGORITHM_NAMES)]);
    }
    for (let round = 0; round < 5; round++) check(wideDocument(random));
    for (const value of fc.sample(anyJson, { seed, numRuns: 100 })) await assertBodyAgreement(value, random);
    counts.bodies += 100;
    for (let round = 0; round < 5; round++, counts.logs++) await assertLogAgreement(random);
  } catch (error) {
    console.error(`Replay with: npm run fuzz -- --seed ${seed}`);
    throw error;
  }
}
console.log(
  `No disagreement: ${counts.accepted} documents accepted, ${counts.refused} refused, ${counts.bodies} bodies, ${counts.logs} logs.`,
);
