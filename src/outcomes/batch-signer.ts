import type { Item } from '../core/request/fields.js';
import { Problem } from '../core/request/problem.js';
import type { PersistedDocument, Prefetched } from '../core/signing/persisted-lookup.js';
import type { ItemResult, SignedDocument } from '../core/signing/result.js';
import type { Signer, SigningContext } from '../core/signing/signer.js';
import { checkLogged, type Failure, type LogRecord } from '../logs/index.js';
import { NO_INLINE_LIMITS, type Schema } from '../normalizer/index.js';
import { BatchBudget } from './batch-budget.js';
import { EntryWriter } from './entries.js';

// A short document can expand to much text, so a batch's distinct values are bounded. Past that, requests are not signed.
const MAX_BATCH_TEXT_LENGTH = 8 * 1024 * 1024;
const MAX_OPERATIONS = 10_000;
const MAX_IDS = 2000;
/** A persisted id gets the allowance of a document of this length, which is enough for nearly every real operation. */
const CHARACTERS_PER_ID = 4000;
const TOO_MUCH = new Problem('LimitExceeded', 'The batch has too many different operations.');

/** Signs the requests that the records of one batch hold, within limits for the whole batch. */
export class BatchSigner {
  /** A batch may have thousands of records for one persisted id, which must not each spend the batch's limits. */
  private readonly resultById = new Map<string, { query: unknown; result: ItemResult }>();
  private idCount = 0;
  /** The context looks ids up here. The texts of this batch are added, for its later records. */
  private readonly documentsById: Map<string, PersistedDocument>;
  private readonly budget: BatchBudget;
  readonly context: SigningContext;
  readonly entries: EntryWriter;

  constructor(
    signer: Signer,
    schema: Schema | undefined,
    prefetched: Prefetched = { documentsById: new Map(), results: new Map() },
  ) {
    this.documentsById = prefetched.documentsById;
    this.budget = new BatchBudget(signer.options.limits);
    this.context = signer.createContext(schema, NO_INLINE_LIMITS, prefetched, this.budget);
    this.entries = new EntryWriter(signer.options.defaultAlgorithm);
  }

  sign(record: LogRecord): (SignedDocument | Failure)[] {
    this.context.stats.client = record.client;
    return record.items.map((item) => checkLogged(this.signItem(item, record), item, record));
  }

  private signItem(item: Item, { client }: LogRecord): ItemResult {
    if (item instanceof Problem || !item.isPersisted) return this.signWithinLimits(item);
    const { ids, plainIds, operationName, query } = item;
    if (typeof (operationName ?? '') !== 'string') return this.signWithinLimits(item);
    const key = JSON.stringify([
      ids,
      plainIds,
      operationName,
      query ? 0 : [client?.name, this.documentsById.has(ids[0])],
    ]);
    const earlier = this.resultById.get(key);
    if (earlier && earlier.query === query) return earlier.result;
    if (++this.idCount > MAX_IDS) return TOO_MUCH;
    const result = this.signWithinLimits(item);
    const registered = this.context.stats.lookups?.registered.at(-1);
    if (registered) this.documentsById.set(registered.id, { source: 'memory', document: registered.document });
    this.resultById.set(key, { query, result });
    return result;
  }

  private signWithinLimits(item: Item): ItemResult {
    const { context, entries } = this;
    if (entries.textLength > MAX_BATCH_TEXT_LENGTH || entries.identityCount >= MAX_OPERATIONS) return TOO_MUCH;
    this.budget.allowFor(charactersOf(item));
    const result = context.sign(item);
    // The entries have all that is needed. These lists would keep every document and error of the batch alive.
    const { results, unsigned, problems } = context.stats;
    for (const list of [results, unsigned, problems]) list.length = 0;
    return result;
  }
}

function charactersOf(item: Item): number {
  if (item instanceof Problem) return 0;
  const document = item.query || item.document;
  return typeof document === 'string' && document !== '' ? document.length : CHARACTERS_PER_ID;
}
