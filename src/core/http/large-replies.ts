// Sends large replies so that neither many readers nor stalled ones can use up the memory or hold up the event loop.

import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyReply } from 'fastify';
import { fastifyPlugin } from 'fastify-plugin';
import { ArraySet } from '../../util/array-set.js';
import { joinedIntoPieces } from '../../util/format.js';
import { mapInTurns } from '../../util/turns.js';
import { type InFlightBodies, type InFlightBody, LARGE_BODY_BYTES } from './in-flight-bodies.js';

/** Writing this much to a socket takes well under a millisecond. */
const PIECE_LENGTH = 256 * 1024;

/** Counts a reply's bytes as in flight, so that a client which does not read them is dropped. */
class LargeReply implements InFlightBody {
  readonly startedAt = performance.now();
  heldBytes = 0;
  private readonly responses = new ArraySet<ServerResponse>();

  constructor(
    private readonly bodies: InFlightBodies,
    readonly bytes: number,
  ) {}

  watch(response: ServerResponse): void {
    if (!this.bodies.hasRoomFor(this)) this.bodies.sweep();
    if (response.destroyed) return;
    this.bodies.add(this, this.bytes);
    this.responses.add(response);
    response.once('close', () => {
      this.responses.delete(response);
      if (this.responses.size === 0) this.bodies.remove(this);
    });
  }

  abort(): void {
    this.bodies.remove(this);
    for (const response of this.responses.toArray()) response.destroy();
  }
}

export const watchLargeReplies = fastifyPlugin<{ bodies: InFlightBodies }>(async (app, { bodies }) => {
  app.addHook('onClose', async () => bodies.stop());
  app.addHook('onSend', (_request, reply, payload, done) => {
    const length = typeof payload === 'string' || payload instanceof Uint8Array ? payload.length : 0;
    if (length > LARGE_BODY_BYTES) new LargeReply(bodies, length).watch(reply.raw);
    done(null, payload);
  });
});

/** Each piece waits for the one before it, so all clients together get one piece in each turn of the event loop. */
let latestWrite: Promise<void> = Promise.resolve();

/** One reply, possibly of megabytes, for any number of clients. Its bytes are held and counted once for all of them. */
export class SharedReply {
  private readonly inFlight: LargeReply;

  private constructor(
    bodies: InFlightBodies,
    private readonly pieces: Buffer[],
  ) {
    this.inFlight = new LargeReply(
      bodies,
      pieces.reduce((sum, { length }) => sum + length, 0),
    );
  }

  /** `texts` is read bit by bit, with other work in between. */
  static async of(bodies: InFlightBodies, texts: Iterable<string>): Promise<SharedReply> {
    return new SharedReply(
      bodies,
      await mapInTurns(joinedIntoPieces(texts, PIECE_LENGTH), (text) => Buffer.from(text)),
    );
  }

  sendTo(reply: FastifyReply): FastifyReply {
    this.inFlight.watch(reply.raw);
    reply.header('content-length', this.inFlight.bytes);
    return reply.send(Readable.from(this.inTurns(), { objectMode: false }));
  }

  private async *inTurns(): AsyncGenerator<Buffer> {
    for (const piece of this.pieces) {
      latestWrite = latestWrite.then(() => nextTurn());
      await latestWrite;
      yield piece;
    }
  }
}
