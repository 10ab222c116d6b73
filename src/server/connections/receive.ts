import type { IncomingMessage } from 'node:http';
import type { FastifyReply } from 'fastify';
import { release } from '../../normalizer/index.js';
import type { Body, Message } from '../../request/raw-request.js';
import type { Caller, Patience } from '../../scheduler/worker-executor.js';
import { LARGE_TRANSFER_BYTES, type Transfer, type Transfers } from './in-flight-bodies.js';
import { endOfTurn } from './turn.js';

/** Most clients read no reply until they have sent everything, so a refused body is discarded for a while. */
const DISCARD_MS = 500;
/** Kept apart, a million one-byte chunks would fill the heap. */
const LEAST_CHUNK_BYTES = 2048;

/** Reads the body of any method, up to `maxBytes`. It never resolves for a client that has gone. */
export async function receive(reply: FastifyReply, transfers: Transfers, maxBytes: number): Promise<Message> {
  await endOfTurn();
  const { raw, originalUrl } = reply.request;
  const { headers } = raw;
  const body = takeWhole(raw, maxBytes) ?? (await collect(reply, transfers, maxBytes));
  assertComplete(body, headers['content-length']);
  return {
    method: raw.method ?? '',
    url: originalUrl,
    accept: headers.accept,
    contentType: headers['content-type'],
    contentEncoding: headers['content-encoding'],
    forwardedUri: headers['x-forwarded-uri']?.toString(),
    body,
  };
}

/** Most bodies come with their headers, and need no listeners and no watching. */
function takeWhole(raw: IncomingMessage, maxBytes: number): Body | undefined {
  const length = raw.readableLength;
  if (!raw.complete || raw.destroyed || length > maxBytes) return undefined;
  // Node 26 returns one chunk for each call, where earlier versions return everything that is buffered.
  const chunks: Buffer[] = [];
  for (let chunk = raw.read(); chunk !== null; chunk = raw.read()) chunks.push(chunk);
  return { chunks: chunks.length > 1 ? [Buffer.concat(chunks)] : chunks, length, cutBy: undefined };
}

/** A part of a document can be a valid document too, so losing bytes would give a wrong signature and no error. */
function assertComplete({ chunks, length, cutBy }: Body, contentLength: string | undefined): void {
  const heldBytes = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  const expectedBytes = cutBy || contentLength === undefined ? length : Number(contentLength);
  if (heldBytes !== length || heldBytes !== expectedBytes) throw new Error('Part of the request body was lost.');
}

function collect(reply: FastifyReply, transfers: Transfers, maxBytes: number): Promise<Body> {
  return new Promise((resolve, reject) => {
    if (reply.request.raw.destroyed) return;
    const upload = new Upload(reply, transfers, maxBytes, resolve);
    // A throw from an event would end the process.
    const take = (chunk?: Buffer): void => {
      try {
        if (chunk) upload.append(chunk);
        else upload.finish();
      } catch (error) {
        reject(error);
      }
    };
    reply.request.raw
      .on('data', take)
      .on('end', take)
      .on('error', () => transfers.remove(upload));
  });
}

export function callerOf(reply: FastifyReply, patience: Patience): Caller {
  return { patience, hasLeft: () => reply.raw.destroyed };
}

function headerBytes({ rawHeaders }: IncomingMessage): number {
  let bytes = 0;
  for (const text of rawHeaders) bytes += text.length;
  return bytes;
}

class Upload implements Transfer {
  readonly startedAt: number;
  index = 0;
  heldBytes = 0;
  private chunks: Buffer[] = [];
  private length = 0;
  private cutBy: Body['cutBy'];
  private isKeeping = true;

  constructor(
    private readonly reply: FastifyReply,
    private readonly transfers: Transfers,
    private readonly maxBytes: number,
    private readonly resolve: (body: Body) => void,
  ) {
    const { raw, startedAt, originalUrl } = reply.request;
    this.startedAt = startedAt;
    this.cutBy = Number(raw.headers['content-length']) > maxBytes ? 'BodyTooLarge' : undefined;
    transfers.add(this, originalUrl.length + headerBytes(raw));
  }

  get patienceMs(): number | undefined {
    return this.cutBy ? DISCARD_MS : undefined;
  }

  append(chunk: Buffer): void {
    if (this.length > LARGE_TRANSFER_BYTES) {
      this.waitForNextTurn();
      if (!this.transfers.hasRoomFor(this)) this.stopKeeping('Overloaded');
    }
    if (!this.isKeeping) {
      release(chunk);
      return;
    }
    const room = this.maxBytes - this.length;
    if (chunk.length > room) this.stopKeeping('BodyTooLarge');
    this.keep(chunk.length > room ? chunk.subarray(0, room) : chunk);
  }

  giveUp(isLate: boolean): void {
    if (!this.cutBy) this.reply.header('connection', 'close');
    this.cutBy ??= isLate ? 'RequestTimeout' : 'Overloaded';
    this.finish();
  }

  finish(): void {
    if (!this.transfers.remove(this)) return;
    const { chunks, length, cutBy } = this;
    this.isKeeping = false;
    this.chunks = [];
    this.resolve({ chunks, length, cutBy });
  }

  /** Node would read up to 2 MB from each connection before it looks at the next. */
  private waitForNextTurn(): void {
    const { raw } = this.reply.request;
    raw.pause();
    setImmediate(() => raw.resume());
  }

  private keep(chunk: Buffer): void {
    const { chunks } = this;
    const last = chunks.length - 1;
    if (last >= 0 && chunks[last].length < LEAST_CHUNK_BYTES) chunks[last] = Buffer.concat([chunks[last], chunk]);
    else chunks.push(chunk);
    this.length += chunk.length;
    this.transfers.hold(this, this.heldBytes + chunk.length);
  }

  private stopKeeping(cause: Body['cutBy']): void {
    this.isKeeping = false;
    this.cutBy ??= cause;
  }
}
