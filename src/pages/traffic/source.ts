// Where the page's data comes from. The views do not know whether that is the service or the file itself.

import type { Use, Verdict } from '../../schema/use.js';
import type { DeprecatedMember } from '../../traffic/answers/field-usage.js';
import type { PageData } from '../../traffic/answers/page-data.js';
import type { ClientRow } from '../../traffic/answers/senders.js';

export interface Detail {
  /** Null if only the signature is known. */
  readonly normalized: string | null;
  readonly truncated?: boolean | undefined;
  /** Undefined without a schema. */
  readonly deprecated?: DeprecatedMember[] | undefined;
}

export interface Usage {
  readonly verdict: Verdict;
  /** By signature. */
  readonly users: Map<string, Use>;
  readonly clients: ClientRow[];
  /** Whether a selection that the schema lacks has the coordinate's name. */
  readonly hasNamesake: boolean;
}

/** Each method rejects with an error whose message is for the user. */
export interface Source {
  load(scope: string): Promise<PageData>;
  detail(signature: string, scope: string): Promise<Detail>;
  /** The signatures of the operations that have the text in their name or fields, or whose signature starts with it. */
  search(text: string, scope: string): Promise<Set<string>>;
  /** Gives undefined if the schema lacks the coordinate. */
  usage(coordinate: string, scope: string): Promise<Usage | undefined>;
}
