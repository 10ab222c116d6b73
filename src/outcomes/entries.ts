// How a block's requests travel from a worker to the main thread. Copying an object between threads costs about as
// much as reading its line, so they go as numbers, and each value that repeats goes once.

import type { Client } from '../core/request/client.js';
import type { Failure, Link, LogRecord, SkipCause } from '../logs/index.js';
import type { Observation } from '../traffic/summary/operation.js';

export type EntryItem = Observation | Failure;

export interface Entry {
  readonly number: number;
  readonly durationMs: number | undefined;
  /** Where the duration was found, and in which unit. */
  readonly durationSource: string | undefined;
  readonly time: number;
  readonly isFailure: boolean | undefined;
  readonly client: Client | undefined;
  /** Set for a line that shows a request without its text. */
  readonly missingCause: SkipCause | undefined;
  readonly link: Link | undefined;
  readonly items: EntryItem[];
}

export interface PackedEntries {
  /** An entry's fields in the order of `Entry`. What is not a number is an index into `values`. */
  readonly numbers: Float64Array;
  readonly values: unknown[];
}

export class EntryWriter {
  count = 0;
  private readonly numbers: number[] = [];
  private readonly values: unknown[] = [undefined, false, true];
  private readonly indexes = new Map<unknown, number>(this.values.map((value, index) => [value, index]));
  private source: LogRecord['durationSource'];
  private sourceIndex = 0;

  add(record: LogRecord, number: number, items: EntryItem[], missingCause: SkipCause | undefined): void {
    const { durationMs, durationSource, time, isFailure, client, origin, status } = record;
    if (durationSource?.path !== this.source?.path || durationSource?.unit !== this.source?.unit) {
      this.source = durationSource;
      this.sourceIndex = this.indexOf(
        durationSource && `${durationSource.path}${durationSource.unit ? ` (${durationSource.unit})` : ''}`,
      );
    }
    this.count++;
    this.numbers.push(
      number,
      durationMs ?? -1,
      this.sourceIndex,
      time ?? 0,
      isFailure === undefined ? 0 : isFailure ? 2 : 1,
    );
    this.numbers.push(
      client ? this.indexOf(`\n${client.name}\n${client.version}`, client) : 0,
      missingCause ? this.indexOf(missingCause) : 0,
    );
    this.numbers.push(origin.id === undefined ? 0 : this.values.push(origin.id) - 1);
    if (origin.id !== undefined)
      this.numbers.push(Number(origin.repeats), Number(status !== undefined), this.indexOf(origin.spanName));
    this.numbers.push(items.length);
    for (const item of items) this.numbers.push(this.indexOf(item));
  }

  packed(): PackedEntries {
    return { numbers: new Float64Array(this.numbers), values: this.values };
  }

  private indexOf(key: unknown, value = key): number {
    const known = this.indexes.get(key);
    if (known !== undefined) return known;
    this.indexes.set(key, this.values.length);
    return this.values.push(value) - 1;
  }
}

export function forEachEntry({ numbers, values }: PackedEntries, visit: (entry: Entry, index: number) => void): void {
  let position = 0;
  const next = (): number => numbers[position++];
  const value = <Value>(): Value => values[next()] as Value;
  const link = (id: string | undefined): Link | undefined =>
    id === undefined ? undefined : { id, repeats: next() === 1, hasStatus: next() === 1, spanName: value() };
  for (let index = 0; position < numbers.length; index++) {
    const number = next();
    const durationMs = next();
    const entry: Entry = {
      number,
      durationMs: durationMs < 0 ? undefined : durationMs,
      durationSource: value(),
      time: next(),
      isFailure: value(),
      client: value(),
      missingCause: value(),
      link: link(value()),
      items: [],
    };
    for (let count = next(); count > 0; count--) entry.items.push(value());
    visit(entry, index);
  }
}
