// What a flood is made of: every hostile kind at its largest, in a batch, and at the most that stays on the event loop.

import { type AlgorithmName, DEFAULT_LIMITS, OUTGROWN, Schema } from '../dist/normalizer/index.js';
import { LOOP_ALLOWANCE } from '../dist/signing/lanes/allowance.js';
import { Lane } from '../dist/signing/lanes/lane.js';
import { readSchemaFiles } from '../dist/signing/schema/files.js';
import { BODY_LIMIT, HOSTILE_BODIES, HOSTILE_DOCUMENTS, hostileBatch } from '../test/support/hostile.js';
import { messageOf } from '../test/support/message.js';
import { LIBRARY_PATH } from '../test/support/schema.js';
import { PLACEHOLDER } from './documents.js';

export interface FloodKind {
  name: string;
  family: string;
  path: string;
  encoding?: string;
  /** Each `PLACEHOLDER` in it is replaced for every request, so that no cache helps. */
  build(): string | Buffer;
}

const SCHEMA = new Schema(readSchemaFiles(LIBRARY_PATH, [LIBRARY_PATH]));
const APOLLO_PATH = '/gateway/apollo';
const COMMENT = `#${PLACEHOLDER}\n`;

function envelope(body: string | Buffer): string {
  return JSON.stringify({
    version: 1,
    stage: 'RouterRequest',
    id: '1',
    body: body.toString(),
    context: { entries: {} },
  });
}

function largestOnLoop(build: (bytes: number) => string, algorithm: AlgorithmName): string {
  const lane = new Lane(
    { defaultAlgorithm: algorithm, maxBodyBytes: BODY_LIMIT, limits: DEFAULT_LIMITS },
    0,
    LOOP_ALLOWANCE,
  );
  lane.schema = SCHEMA;
  for (let bytes = LOOP_ALLOWANCE.bytes; ; bytes = Math.floor(bytes * 0.9)) {
    const document = build(bytes);
    try {
      if (bytes > 1500) lane.answer({ form: 'headers', message: messageOf(document) });
      return document;
    } catch (error) {
      if (error !== OUTGROWN) throw error;
    }
  }
}

export function floodKinds(paths: string[], algorithm: AlgorithmName): FloodKind[] {
  const onEachPath = (name: string, family: string, build: FloodKind['build']): FloodKind[] =>
    paths.map((path) => ({ name, family, path, build: path === APOLLO_PATH ? () => envelope(build()) : build }));
  const documents = HOSTILE_DOCUMENTS.flatMap((kind) => {
    const build = (bytes: number): string => COMMENT + kind.build(bytes - COMMENT.length);
    return [
      ...onEachPath(kind.name, kind.family, () => build(BODY_LIMIT)),
      ...onEachPath(`${kind.name}, batch`, 'batches of four of those', () => hostileBatch({ ...kind, build }, 4)).slice(
        0,
        1,
      ),
      ...onEachPath(`${kind.name}, small`, 'those, just within the allowance', () =>
        largestOnLoop(build, algorithm),
      ).slice(0, 1),
    ];
  });
  const bodies = HOSTILE_BODIES.flatMap(({ name, path, build, encoding }) =>
    path === APOLLO_PATH
      ? [{ name, family: 'Apollo envelopes', path, build }]
      : onEachPath(name, 'JSON, forms, uploads and compression', build).map((kind) =>
          kind.path === APOLLO_PATH ? kind : { ...kind, encoding },
        ),
  );
  return [...documents, ...bodies];
}
