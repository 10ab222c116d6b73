import type { FastifyInstance } from 'fastify';
import { LARGE_TRANSFER_BYTES, type Transfer, type Transfers } from './in-flight-bodies.js';

/** Drops a client that does not read a large reply. */
export function watchLargeReplies(app: FastifyInstance, transfers: Transfers): void {
  app.addHook('onSend', (_request, reply, payload, done) => {
    const length = typeof payload === 'string' || payload instanceof Uint8Array ? payload.length : 0;
    if (length > LARGE_TRANSFER_BYTES) {
      const transfer: Transfer = {
        startedAt: performance.now(),
        heldBytes: 0,
        index: 0,
        giveUp(): void {
          transfers.remove(transfer);
          reply.raw.destroy();
        },
      };
      if (!transfers.hasRoomFor(transfer)) transfers.sweep();
      transfers.add(transfer, length);
      if (reply.raw.destroyed) transfers.remove(transfer);
      else reply.raw.once('close', () => transfers.remove(transfer));
    }
    done(null, payload);
  });
}
