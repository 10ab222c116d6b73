// The worker thread that answers questions about field usage for one version of the schema.

import { workerData } from 'node:worker_threads';
import { handleCalls } from '../util/worker-thread.js';
import type { Deprecation } from './coordinates.js';
import { readSchemaModel, type SchemaSource } from './read.js';
import { UsageFinder } from './usage-finder.js';
import type { Uses } from './use.js';

export type UsageQuestion =
  | { readonly kind: 'deprecations' }
  | { readonly kind: 'has'; readonly coordinate: string }
  /** Without a coordinate, this asks for the uses of the deprecated members. */
  | { readonly kind: 'uses'; readonly operations: string[][]; readonly coordinate: string | undefined };

/** The answer to each kind of question. */
export interface UsageAnswers {
  readonly deprecations: Deprecation[];
  readonly has: boolean;
  /** Undefined if the schema lacks the coordinate. */
  readonly uses: Uses[] | undefined;
}

export type UsageAnswer = UsageAnswers[UsageQuestion['kind']];

const finder = new UsageFinder(readSchemaModel(workerData as SchemaSource));

handleCalls((question: UsageQuestion): UsageAnswer => {
  switch (question.kind) {
    case 'deprecations':
      return finder.deprecations;
    case 'has':
      return finder.has(question.coordinate);
    case 'uses':
      return finder.find(question.operations, question.coordinate);
  }
});
