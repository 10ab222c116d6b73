// What the traffic page gets beside a report. The page imports only these types.

import type { Use } from '../../schema/use.js';
import type { Report } from './report.js';

export interface ServiceFacts {
  /** `OPERATIONS_MAX`. */
  readonly capacity: number;
  readonly hasSharedTable: boolean;
}

/** Lets a page that has no service answer for any coordinate, without holding the whole schema. */
export interface UsageIndex {
  /** For each reference (see `schema/inspect.ts`), the rows that have it. -1 stands for operations without a row. */
  readonly rowsByReference: number[][];
  readonly uses: Use[];
  /** Lists of pairs: the index of a reference, and that of the use which it means. */
  readonly triggers: [number, number][][];
  /** For each coordinate of the schema, the index of its triggers. */
  readonly coordinates: Record<string, number>;
}

export interface PageData extends Report {
  /** Set if it comes from a running service. */
  readonly service?: ServiceFacts;
  /** Set in a file that was made with a schema. */
  readonly usage?: UsageIndex | undefined;
}
