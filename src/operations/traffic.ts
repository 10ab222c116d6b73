import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Member, NONE, type Schema } from '../normalizer/index.js';
import type { ProblemCode } from '../request/problem.js';
import type { Observer } from '../scheduler/scheduler.js';
import { type Result, toTransferable } from '../signing/result.js';
import { unicodeEscape } from '../util/format.js';
import { type Observation, Operation } from './operation.js';
import { RecentCounts } from './recent.js';
import { TopOperations } from './top-operations.js';

/** Real operations have about 1 KB of text. */
const BYTES_PER_ENTRY = 2560;
const LEAST_BYTES = 1024 * 1024;
const SEARCHED_PER_TURN = 500;

export const SORTS = ['count', 'firstSeen', 'lastSeen'] as const;

export interface Selection {
  readonly limit: number;
  readonly sort: (typeof SORTS)[number];
  readonly search: string;
  /** Only the operations that use this field or argument. */
  readonly member: Member | undefined;
}

export class LiveOperation extends Operation {
  readonly firstSeen = Date.now();
  lastSeen = this.firstSeen;
  readonly recent = new RecentCounts();

  override record(result: Observation): void {
    super.record(result);
    this.lastSeen = Date.now();
    this.recent.add(this.lastSeen);
  }
}

/** What this process has signed since it started, by signature, and what it could not. */
export class Traffic implements Observer {
  readonly since = Date.now();
  readonly table: TopOperations<LiveOperation>;
  readonly recent = new RecentCounts();
  readonly unsigned = new Map<ProblemCode, number>();
  schema: Schema | undefined;

  constructor(maxEntries: number) {
    const maxBytes = Math.max(LEAST_BYTES, maxEntries * BYTES_PER_ENTRY);
    this.table = new TopOperations(maxEntries, maxBytes, (result) => new LiveOperation(result));
  }

  record(result: Result): void {
    // The worker may have begun it under the schema before.
    const isStale = result.usage !== undefined && result.usage.schemaId !== this.schema?.id;
    const entry = this.table.record(isStale ? { ...toTransferable(result), usage: undefined } : result);
    this.recent.add(entry?.lastSeen ?? Date.now());
  }

  /** What is known of each operation carries over, as far as the new schema has it. Both number in the same order. */
  useSchema(schema: Schema): void {
    const old = this.schema;
    const renumbered = new Map<Member, Member>();
    const renumber = (member: Member): Member => {
      if (!renumbered.has(member)) renumbered.set(member, old ? schema.at(old.coordinate(member)) : NONE);
      return renumbered.get(member) ?? NONE;
    };
    for (const entry of this.table.all())
      entry.members = entry.members.map(renumber).filter((member) => member !== NONE);
    this.schema = schema;
  }

  /** The requests whose fields the table does not know: those that no entry counts, and those that got no signature. */
  unaccounted(): number {
    return [...this.unsigned.values()].reduce((sum, count) => sum + count, this.table.unaccounted());
  }

  recordProblem(code: ProblemCode): void {
    this.unsigned.set(code, (this.unsigned.get(code) ?? 0) + 1);
  }

  /** The most or latest first. A search reads megabytes, so it lets requests in between. */
  async select({ limit, sort, search, member }: Selection): Promise<LiveOperation[]> {
    const pattern = new RegExp(search.replace(/\W/g, unicodeEscape), 'i');
    const start = search.toLowerCase();
    const found: LiveOperation[] = [];
    const candidates = this.table.all().filter(({ members }) => member === undefined || members.includes(member));
    for (const [index, entry] of candidates.entries()) {
      const { signature, names, text, operationType } = entry;
      if (signature.startsWith(start) || pattern.test(names.join()) || pattern.test(text.slice(operationType.length)))
        found.push(entry);
      if (search && index % SEARCHED_PER_TURN === SEARCHED_PER_TURN - 1) await nextTurn();
    }
    return found.sort((a, b) => b[sort] - a[sort]).slice(0, limit);
  }
}
