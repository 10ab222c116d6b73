import { type DocumentNode, print } from 'graphql';
import { LRUCache } from 'lru-cache';
import { analyze, type OperationType, type Options, SignatureError } from '../index.js';

const MAX_DOCUMENTS = 5000;
const MAX_CHARACTERS = 8 * 1024 * 1024;
const MAX_OPERATIONS_PER_DOCUMENT = 32;

export type SigningOptions = Pick<Options, 'algorithm' | 'schema' | 'lenient'>;

/** A `DocumentNode` of any version of graphql. */
export interface ParsedDocument {
  readonly definitions: readonly { readonly kind: string }[];
}

export interface SignedOperation {
  readonly signature: string;
  readonly operationType: OperationType;
}

/** What is worked out only once for each document. */
export class KnownDocument {
  /** By name, with the empty string for none. */
  private readonly operations = new Map<string, SignedOperation>();
  private encoded: Buffer | undefined;

  constructor(
    private readonly text: string,
    private readonly options: SigningOptions,
  ) {}

  /** The start of each record about this document. Escaping it for every request would be the plugin's main cost. */
  get recordStart(): Buffer {
    if (this.encoded) return this.encoded;
    const json = `{"query":${JSON.stringify(this.text)}`;
    // A small `Buffer.from` would keep a whole slab of Node's shared pool alive.
    this.encoded = Buffer.alloc(Buffer.byteLength(json), json);
    return this.encoded;
  }

  /** Gives undefined if the operation cannot be signed. The server tells the client why, and the request goes on. */
  sign(operationName: string): SignedOperation | undefined {
    const known = this.operations.get(operationName);
    if (known) return known;
    try {
      const { signature, operationType } = analyze(this.text, { ...this.options, operationName });
      const signed = { signature, operationType };
      if (this.operations.size < MAX_OPERATIONS_PER_DOCUMENT) this.operations.set(operationName, signed);
      return signed;
    } catch {
      return undefined;
    }
  }
}

export class DocumentCache {
  private readonly byText = new LRUCache<string, KnownDocument>({
    max: MAX_DOCUMENTS,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: (_document, text) => text.length,
  });
  private readonly textByNode = new WeakMap<object, string>();
  private readonly options: SigningOptions;

  /** Throws `SignatureError` for bad options, so that they stop the server's start instead of spoiling each request. */
  constructor({ algorithm, schema, lenient }: SigningOptions) {
    this.options = { algorithm, schema, lenient };
    try {
      analyze('{__typename}', this.options);
    } catch (error) {
      if (error instanceof SignatureError && error.code === 'InvalidRequest') throw error;
    }
  }

  /** `source` is whatever the client sent. Gives undefined unless it is a text or a parsed document. */
  get(source: unknown): KnownDocument | undefined {
    const text = typeof source === 'string' ? source : this.print(source);
    if (!text) return undefined;
    let document = this.byText.get(text);
    if (!document) {
      document = new KnownDocument(text, this.options);
      this.byText.set(text, document);
    }
    return document;
  }

  private print(source: unknown): string | undefined {
    const node = source as DocumentNode | null | undefined;
    if (node?.kind !== 'Document') return undefined;
    try {
      if (!this.textByNode.has(node)) this.textByNode.set(node, print(node));
      return this.textByNode.get(node);
    } catch {
      return undefined;
    }
  }
}
