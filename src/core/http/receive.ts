import type { IncomingMessage } from 'node:http';
import type { FastifyReply } from 'fastify';
import { release } from '../../util/buffers.js';
import { clientFromHeaders, MAX_CLIENT_TEXT_LENGTH } from '../request/client.js';
import type { RawBody, RawRequest, TruncationReason } from '../request/raw-request.js';
import { endOfTurn } from './end-of-turn.js';
import { type InFlightBodies, type InFlightBody, LARGE_BODY_BYTES } from './in-flight-bodies.js';

/** Most clients read no reply until they have sent everything, so a refused body is read and discarded for this long. */
const DISCARD_MS = 500;
/** Smaller chunks are joined, because a million one-byte chunks would fill the heap. */
const MIN_CHUNK_BYTES = 2048;

export interface ReceiveOptions {
  readonly bodies: InFlightBodies;
  readonly maxBytes: number;
  readonly extraHeaders?: readonly string[] | undefined;
  /** This is called before each chunk is kept. If it returns false, the body ends as `Overloaded`. */
  makeRoom?(chunk: Buffer): boolean;
}

/** Reads the body of a request with any method, up to `maxBytes`. It gives undefined if the client goes away. */
export async function receive(reply: FastifyReply, options: ReceiveOptions): Promise<RawRequest | undefined> {
  const { raw, originalUrl } = reply.request;
  const { headers } = raw;
  const body = await collect(reply, options);
  if (!body) return undefined;
  assertComplete(body, raw);
  await endOfTurn();
  const extraHeaders: Record<string, string | undefined> = {};
  for (const name of options.extraHeaders ?? []) extraHeaders[name] = headers[name]?.toString();
  return {
    method: raw.method ?? '',
    url: originalUrl,
    accept: headers.accept,
    contentType: headers['content-type'],
    contentEncoding: headers['content-encoding'],
    extraHeaders,
    client: clientFromHeaders((name) => headerText(headers[name])),
    body,
  };
}

/** Node decodes a header as Latin-1, but clients write their names in UTF-8, as access logs read them. */
function headerText(value: string | string[] | undefined): string | undefined {
  if (typeof value !== 'string') return undefined;
  return Buffer.from(value.slice(0, 4 * MAX_CLIENT_TEXT_LENGTH), 'latin1').toString();
}

function collect(reply: FastifyReply, options: ReceiveOptions): Promise<RawBody | undefined> {
  return new Promise((resolve, reject) => {
    if (reply.request.raw.destroyed) return resolve(undefined);
    const upload = new Upload(reply, options, resolve);
    const onDataOrEnd = (chunk?: Buffer): void => {
      // An error that escaped from an event listener would end the process.
      try {
        if (chunk) upload.append(chunk);
        else upload.finish();
      } catch (error) {
        reject(error);
      }
    };
    reply.request.raw
      .on('data', onDataOrEnd)
      .on('end', onDataOrEnd)
      .on('error', () => {
        options.bodies.remove(upload);
        resolve(undefined);
      });
  });
}

/** A part of a document can be a valid document too, so losing bytes would give a wrong signature and no error. */
function assertComplete({ length, truncationReason }: RawBody, raw: IncomingMessage): void {
  if (truncationReason) return;
  const isComplete =
    raw.complete && raw.readableLength === 0 && length === Number(raw.headers['content-length'] ?? length);
  if (!isComplete) throw new Error('Part of the request body was lost.');
}

/** Collects one request body, as far as its size and the memory of all bodies allow. */
class Upload implements InFlightBody {
  readonly startedAt: number;
  heldBytes = 0;
  private chunks: Buffer[] = [];
  private length = 0;
  private truncationReason: TruncationReason | undefined;
  private isDiscarding = false;

  constructor(
    private readonly reply: FastifyReply,
    private readonly options: ReceiveOptions,
    private readonly resolve: (body: RawBody) => void,
  ) {
    const { raw, startedAt, originalUrl } = reply.request;
    this.startedAt = startedAt;
    this.truncationReason = Number(raw.headers['content-length']) > options.maxBytes ? 'BodyTooLarge' : undefined;
    const headerBytes = raw.rawHeaders.reduce((sum, text) => sum + text.length, originalUrl.length);
    options.bodies.add(this, headerBytes);
  }

  get timeoutMs(): number | undefined {
    return this.truncationReason ? DISCARD_MS : undefined;
  }

  append(chunk: Buffer): void {
    if (this.length > LARGE_BODY_BYTES || this.isDiscarding) this.pauseForOneTurn();
    if (this.length > LARGE_BODY_BYTES && !this.options.bodies.hasRoomFor(this)) this.discardTheRest('Overloaded');
    if (!this.isDiscarding && this.options.makeRoom?.(chunk) === false) this.discardTheRest('Overloaded');
    if (this.isDiscarding) {
      release(chunk);
      return;
    }
    const remaining = this.options.maxBytes - this.length;
    if (chunk.length > remaining) this.discardTheRest('BodyTooLarge');
    this.keep(chunk.length > remaining ? chunk.subarray(0, remaining) : chunk);
  }

  abort(isTimeout: boolean): void {
    if (!this.truncationReason) this.reply.header('connection', 'close');
    this.truncationReason ??= isTimeout ? 'RequestTimeout' : 'Overloaded';
    this.finish();
  }

  finish(): void {
    if (!this.options.bodies.remove(this)) return;
    const { chunks, length, truncationReason } = this;
    this.isDiscarding = true;
    this.chunks = [];
    this.resolve({ chunks, length, truncationReason });
  }

  /** Otherwise Node would read up to 2 MB from this connection before it looks at the next. */
  private pauseForOneTurn(): void {
    const { raw } = this.reply.request;
    raw.pause();
    setImmediate(() => raw.resume());
  }

  private keep(chunk: Buffer): void {
    const { chunks } = this;
    const last = chunks.length - 1;
    if (last >= 0 && chunks[last].length < MIN_CHUNK_BYTES) chunks[last] = Buffer.concat([chunks[last], chunk]);
    else chunks.push(chunk);
    this.length += chunk.length;
    this.options.bodies.resize(this, this.heldBytes + chunk.length);
  }

  private discardTheRest(reason: TruncationReason): void {
    this.isDiscarding = true;
    this.truncationReason ??= reason;
  }
}
