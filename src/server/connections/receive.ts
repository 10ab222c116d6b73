import type { FastifyReply } from 'fastify';
import { bodyTooLarge, type Problem, requestTimeout } from '../../request/problem.js';
import type { Services } from '../services.js';
import type { Transfer } from './transfers.js';

/** Most clients read no reply until they have sent everything, so too large a body is discarded for a while. */
const DISCARD_MS = 500;
const NO_BYTES = Buffer.alloc(0);

export interface ReceivedBody {
  /** Only the start of the body if there is a problem. */
  readonly bytes: Buffer;
  readonly problem: Problem | undefined;
}

/** Reads the body of any method, then calls `respond` once as a task of the scheduler, unless the client has gone. */
export function receiveBody(
  reply: FastifyReply,
  services: Services,
  maxBytes: number,
  respond: (body: ReceivedBody) => void,
): void {
  const upload = new Upload(reply, services, maxBytes, respond);
  services.transfers.add(upload);
  reply.request.raw
    .on('data', (chunk: Buffer) => upload.append(chunk))
    .on('end', () => upload.finish(undefined))
    .on('error', () => services.transfers.remove(upload));
}

class Upload implements Transfer {
  readonly startedAt: number;
  index = 0;
  private buffer: Buffer = NO_BYTES;
  private length = 0;
  private isTooLarge: boolean;

  constructor(
    private readonly reply: FastifyReply,
    private readonly services: Services,
    private readonly maxBytes: number,
    private readonly respond: (body: ReceivedBody) => void,
  ) {
    this.startedAt = reply.request.startedAt;
    this.isTooLarge = Number(reply.request.raw.headers['content-length']) > maxBytes;
  }

  get heldBytes(): number {
    const { rawHeaders } = this.reply.request.raw;
    return rawHeaders.reduce(
      (sum, text) => sum + text.length,
      this.buffer.length + this.reply.request.originalUrl.length,
    );
  }

  get patienceMs(): number | undefined {
    return this.isTooLarge ? DISCARD_MS : undefined;
  }

  /** Chunks are copied together as they come: kept apart, a million one-byte chunks would fill the heap. */
  append(chunk: Buffer): void {
    const room = this.maxBytes - this.length;
    if (chunk.length > room) this.isTooLarge = true;
    if (room === 0) return;
    const length = this.length + Math.min(chunk.length, room);
    if (this.length === 0) {
      this.buffer = chunk;
    } else {
      if (length > this.buffer.length) this.buffer = Buffer.concat([this.buffer], Math.min(length * 2, this.maxBytes));
      chunk.copy(this.buffer, this.length);
    }
    this.length = length;
  }

  giveUp(): void {
    if (!this.isTooLarge) this.reply.header('connection', 'close');
    this.finish(requestTimeout());
  }

  finish(problem: Problem | undefined): void {
    const { buffer, length, services } = this;
    if (!services.transfers.remove(this)) return;
    this.buffer = NO_BYTES;
    this.length = this.maxBytes;
    const body: ReceivedBody = {
      bytes: length === buffer.length ? buffer : buffer.subarray(0, length),
      problem: this.isTooLarge ? bodyTooLarge(services.config.maxBodyBytes) : problem,
    };
    services.scheduler.submit(() => this.respond(body));
  }
}
