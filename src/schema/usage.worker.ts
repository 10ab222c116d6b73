// The worker thread that answers questions about field usage for one version of the schema.

import { workerData } from 'node:worker_threads';
import { handleCalls } from '../util/worker-thread.js';
import type { Deprecation } from './coordinates.js';
import { readTypes, type SchemaSource } from './read.js';
import { UsageFinder } from './usage-finder.js';
import type { Uses } from './use.js';

export interface UsageInput {
  readonly operations: string[][];
  /** Undefined asks for the deprecated members. */
  readonly coordinate: string | undefined;
}

export interface UsageOutput {
  /** Undefined if the schema lacks the coordinate. */
  readonly uses: Uses[] | undefined;
  /** Only in the answer to a call without operations. */
  readonly deprecations: Deprecation[];
}

const finder = new UsageFinder(readTypes(workerData as SchemaSource));

handleCalls(
  ({ operations, coordinate }: UsageInput): UsageOutput => ({
    uses: finder.find(operations, coordinate),
    deprecations: operations.length === 0 ? finder.deprecations : [],
  }),
);
