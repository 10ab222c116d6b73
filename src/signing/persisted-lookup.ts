// A lane's side of persisted documents. It changes nothing itself, and notes what the event loop should do.

import { type AlgorithmName, HEX_DIGEST, OUTGROWN } from '../normalizer/index.js';
import { MAX_ID_LENGTH } from '../persisted/manifest-format.js';
import { sha256 } from '../request/combine.js';
import { Problem } from '../request/problem.js';
import type { Result } from './result.js';

export interface Text {
  readonly source: 'manifest' | 'memory';
  readonly document: string;
}

export type Found = Text | { readonly source: 'redis'; readonly result: Result };

export interface Wanted {
  readonly id: string;
  readonly algorithm: AlgorithmName;
  /** Only for an algorithm that needs a schema. */
  readonly schemaId?: string | undefined;
  /** Empty if none was given. One longer than `MAX_NAME_LENGTH` is cut to just over that. */
  readonly operationName: string;
}

export interface Finder {
  find(wanted: Wanted): Found | undefined;
}

/** What was fetched for a request after an attempt missed it. */
export interface Fetched {
  readonly textsById: Map<string, Text>;
  /** By `keyOf`. */
  readonly results: Map<string, Found>;
}

export interface IdNotes {
  readonly found: Found['source'][];
  readonly missed: Wanted[];
  /** Each text has been checked to have its id as its hash. */
  readonly learned: { id: string; document: string }[];
  /** Of documents whose id is their hash. */
  readonly results: { id: string; result: Result }[];
}

export const MAX_NAME_LENGTH = 256;

export function keyOf({ id, algorithm, schemaId, operationName }: Wanted): string {
  return `${id}:${algorithm}${schemaId ? `.${schemaId}` : ''}:${operationName}`;
}

/** Ids are short and their texts long, so one request may stand for this many times the largest body. */
export function maxTextBytes(maxBodyBytes: number): number {
  return 4 * maxBodyBytes;
}

export class LookUp {
  readonly notes: IdNotes = { found: [], missed: [], learned: [], results: [] };
  private textBytes = 0;

  constructor(
    private readonly finder: Finder | undefined,
    private readonly fetched: Fetched | undefined,
    private readonly maxBytes: number,
    private readonly allowedBytes: number,
  ) {}

  find(wanted: Wanted): Found | undefined {
    if (wanted.id.length > MAX_ID_LENGTH) return undefined;
    this.checkTextBytes();
    const { fetched, finder } = this;
    const found = fetched?.textsById.get(wanted.id) ?? fetched?.results.get(keyOf(wanted)) ?? finder?.find(wanted);
    if (found) this.notes.found.push(found.source);
    else this.notes.missed.push(wanted);
    if (found && found.source !== 'redis') this.textBytes += found.document.length;
    this.checkTextBytes();
    return found;
  }

  /** Gives the id that is the text's hash, if one is. Encoding would give a lone surrogate another text's hash. */
  learn(ids: readonly string[], document: string): string | undefined {
    if (!ids.some((id) => HEX_DIGEST.test(id)) || !document.isWellFormed()) return undefined;
    const id = sha256(document);
    if (!ids.includes(id)) return undefined;
    this.notes.learned.push({ id, document });
    return id;
  }

  private checkTextBytes(): void {
    const most = maxTextBytes(this.maxBytes);
    if (this.textBytes > most) {
      throw new Problem(
        'LimitExceeded',
        `The batch's persisted documents exceed the limit of ${most} bytes together. Split it.`,
      );
    }
    if (this.textBytes > this.allowedBytes) throw OUTGROWN;
  }
}
