import { LRUCache } from 'lru-cache';
import { Fields } from '../../core/request/fields.js';
import { type RedactedResult, SignedDocument, toTransferable } from '../../core/signing/result.js';
import { ApqCache } from '../../persisted/apq-cache.js';
import { type Failure, RecordSigner, type Registration, type SigningOptions } from '../records/record-signer.js';

const DOCUMENT_BYTES = 32 * 1024 * 1024;
const RESULT_BYTES = 8 * 1024 * 1024;
const RESULT_OVERHEAD_BYTES = 600;

/**
 * The automatic persisted queries that a log has shown so far. One thread keeps them and sees the lines in order, so
 * the result does not depend on which thread read which line.
 */
export class LearnedQueries {
  private readonly documents = new ApqCache(DOCUMENT_BYTES);
  private readonly results = new LRUCache<string, RedactedResult>({
    maxSize: RESULT_BYTES,
    sizeCalculation: ({ redactedText, structuralText = '' }) =>
      redactedText.length + structuralText.length + RESULT_OVERHEAD_BYTES,
  });
  private signer: RecordSigner | undefined;

  constructor(private readonly options: SigningOptions) {}

  learn({ id, document }: Registration): void {
    this.documents.add(id, document);
  }

  /** Signs an item that failed for its unknown id. It gives the same failure back if the id is still unknown. */
  resolve(failure: Failure): RedactedResult | Failure {
    const { id, operationName } = failure;
    if (id === undefined || this.documents.find(id) === undefined) return failure;
    const key = `${id}:${operationName ?? ''}`;
    const known = this.results.get(key);
    if (known) return known;
    const fields = new Fields();
    fields.addId('documentId', id);
    fields.operationName = operationName;
    fields.lenient = true;
    this.signer ??= new RecordSigner(
      { ...this.options, cacheBytes: 0 },
      { find: (wanted) => ({ source: 'memory', document: this.documents.find(wanted.id) as string }) },
    );
    const [signed] = this.signer.sign({ items: [fields] });
    if (!(signed instanceof SignedDocument)) return signed;
    const result = toTransferable(signed);
    this.results.set(key, result);
    return result;
  }
}
