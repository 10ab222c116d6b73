// The kinds of request that floods are made of. Each hostile kind is sent at its largest, in a batch, and at the
// largest size that fits each set of inline limits. There are also pipelined requests, which do not wait for replies.

import { DEFERRED_LIMITS, IMMEDIATE_LIMITS } from '../dist/core/scheduler/scheduler.js';
import { runTask } from '../dist/core/scheduler/task.js';
import { Signer } from '../dist/core/signing/signer.js';
import { gatewayHeaders } from '../dist/gateways/headers-protocol.js';
import {
  type AlgorithmName,
  DEFAULT_LIMITS,
  INLINE_LIMIT_EXCEEDED,
  type InlineLimits,
  Schema,
} from '../dist/normalizer/index.js';
import { loadSchema } from '../dist/schema/current-schema.js';
import { BODY_LIMIT, COSTLY, HOSTILE_BODIES, HOSTILE_DOCUMENTS, hostileBatch } from '../test/support/hostile.js';
import { rawRequestOf } from '../test/support/raw-request.js';
import { LIBRARY_PATH } from '../test/support/schema.js';
import { PLACEHOLDER } from './documents.js';

export interface FloodKind {
  name: string;
  family: string;
  /** `syslog` sends datagrams instead. */
  path: string;
  type?: string;
  encoding?: string;
  pipelined?: number;
  /** Builds the body. Each `PLACEHOLDER` in it is replaced for every request, so that no cache helps. */
  build(): string | Buffer;
}

const SCHEMA = new Schema((await loadSchema(LIBRARY_PATH)).data);
const APOLLO_PATH = '/gateway/apollo';
/** The search for a size that fits stops here, because some kinds exceed the inline limits at any size. */
const MIN_BYTES = 800;
const COMMENT = `#${PLACEHOLDER}\n`;
/** Each pair is the number of requests in a pipeline and the size of each in bytes. */
const PIPELINES = [
  [200, 100],
  [100, 12_000],
  [20, 100_000],
  [2, 2_000_000],
];

function envelope(body: string | Buffer): string {
  return JSON.stringify({
    version: 1,
    stage: 'RouterRequest',
    id: '1',
    body: body.toString(),
    context: { entries: {} },
  });
}

function largestWithin(limits: InlineLimits, build: (bytes: number) => string, algorithm: AlgorithmName): string {
  const signer = new Signer({
    defaultAlgorithm: algorithm,
    maxBodyBytes: BODY_LIMIT,
    limits: DEFAULT_LIMITS,
    cacheBytes: 0,
  });
  for (let bytes = limits.bytes; ; bytes = Math.floor(bytes * 0.9)) {
    const document = build(bytes);
    try {
      if (bytes > MIN_BYTES)
        runTask({ protocol: gatewayHeaders, request: rawRequestOf(document) }, signer, SCHEMA, limits);
      return document;
    } catch (error) {
      if (error !== INLINE_LIMIT_EXCEEDED) throw error;
    }
  }
}

export function floodKinds(paths: string[], algorithm: AlgorithmName): FloodKind[] {
  const onEachPath = (name: string, family: string, build: FloodKind['build']): FloodKind[] =>
    paths.map((path) => ({ name, family, path, build: path === APOLLO_PATH ? () => envelope(build()) : build }));
  const documents = HOSTILE_DOCUMENTS.flatMap((kind) => {
    const build = (bytes: number): string => COMMENT + kind.build(bytes - COMMENT.length);
    const onFirstPath = (suffix: string, family: string, variant: FloodKind['build']): FloodKind[] =>
      onEachPath(`${kind.name}, ${suffix}`, family, variant).slice(0, 1);
    return [
      ...onEachPath(kind.name, kind.family, () => build(BODY_LIMIT)),
      ...onFirstPath('batch', 'batches of four of those', () => hostileBatch({ ...kind, build }, 4)),
      ...onFirstPath('deferred', 'those, just deferred', () => largestWithin(DEFERRED_LIMITS, build, algorithm)),
      ...onFirstPath('immediate', 'those, just immediate', () => largestWithin(IMMEDIATE_LIMITS, build, algorithm)),
    ];
  });
  const bodies = HOSTILE_BODIES.flatMap(({ name, path, build, encoding }) =>
    path === APOLLO_PATH
      ? [{ name, family: 'Apollo envelopes', path, build }]
      : onEachPath(name, 'JSON, forms, uploads and compression', build).map((kind) =>
          kind.path === APOLLO_PATH ? kind : { ...kind, encoding },
        ),
  );
  const pipelines = PIPELINES.flatMap(([pipelined, bytes]) =>
    onEachPath(`${pipelined} of ${bytes} bytes`, 'pipelined requests', () => `${COMMENT}{a}`.padEnd(bytes)).map(
      (kind) => ({ ...kind, pipelined }),
    ),
  );
  return [...documents, ...bodies, ...pipelines];
}

/** A small document that expands to much, six times because the first moments vary, and the first kind of each family. */
export function coldFloodKinds(kinds: FloodKind[]): FloodKind[] {
  const costly = { name: 'small and costly', path: kinds[0].path, build: () => COMMENT + COSTLY };
  const firsts = kinds.filter((kind) => kind === kinds.find(({ family }) => family === kind.family));
  return [...Array(6).fill(costly), ...firsts].map((kind) => ({ ...kind, family: 'on a cold process' }));
}
