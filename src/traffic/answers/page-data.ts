// What the traffic page gets beside a report. The page imports only these types.

import type { Use } from '../../schema/use.js';
import { integer, nullable, number, object, type Static, string } from '../../util/json-schema.js';
import type { Question } from './evidence.js';
import type { CoordinateUsage, DeprecatedMember } from './field-usage.js';
import type { Report } from './report.js';
import type { Senders } from './senders.js';

export interface ServiceFacts {
  /** `OPERATIONS_MAX`. */
  readonly capacity: number;
  readonly hasSharedTable: boolean;
}

/** Lets a page that has no service answer for any coordinate, without holding the whole schema. */
export interface UsageIndex {
  /** For each reference (see `schema/inspect.ts`), the rows that have it. They go on into `unlisted`. */
  readonly rowsByReference: number[][];
  /** The operations for which the report has no row. They still count for a verdict. */
  readonly unlisted: (Senders & { count: number })[];
  readonly uses: Use[];
  /** Lists of pairs: the index of a reference, and that of the use which it means. */
  readonly triggers: [number, number][][];
  /** For each coordinate of the schema, the index of its triggers. */
  readonly coordinates: Record<string, number>;
}

/** The earlier report of `digest --since`. */
export interface BaselineFacts {
  readonly name: string;
  readonly until: string | null;
  readonly isPartial: boolean;
  readonly warnings: string[];
}

export const PERIOD_ROW = object({
  start: string({ format: 'date-time' }),
  requests: integer(),
  outcomes: nullable(integer()),
  failures: nullable(integer()),
  medianMs: nullable(number()),
  p95Ms: nullable(number()),
});
export type PeriodRow = Static<typeof PERIOD_ROW>;

export interface Detail {
  /** Null or empty if only the signature is known. */
  readonly normalized: string | null;
  readonly truncated?: boolean | undefined;
  /** Undefined without a schema. */
  readonly deprecated?: DeprecatedMember[] | undefined;
  /** Only the service has them. */
  readonly periods?: PeriodRow[];
}

export interface Answer extends Omit<CoordinateUsage, 'users'> {
  /** The operations that use it or possibly use it. One for which the report has no row has no signature. */
  readonly users: (Use & { signature?: string | undefined; count: number })[];
}

/** Everything that one view shows. It comes in one reply, so that no view mixes two moments. */
export interface PageData extends Report {
  /** Set if it comes from a running service. */
  readonly service?: ServiceFacts;
  /** With a search: the signatures that it finds as text, and the verdict if it is a coordinate of the schema. */
  readonly matches?: string[] | undefined;
  readonly answer?: Answer | undefined;
  /** Of the operations that were asked for, by signature. */
  readonly details?: Record<string, Detail>;

  /** The rest is only in a file. The index needs a schema. */
  readonly usage?: UsageIndex | undefined;
  readonly question?: Question;
  readonly baseline?: BaselineFacts | undefined;
  /** Of all signed requests, also those without a row. */
  readonly tally?: { outcomes: number; failures: number };
}
