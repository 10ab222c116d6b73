// Receives an access log over UDP syslog, which is how nginx sends one.

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import type { ErrorReporter } from '../core/signing/error-reporter.js';
import { Char } from '../normalizer/index.js';
import { StartupError } from '../util/startup-error.js';
import type { OutcomeReceiver } from './receiver.js';

/** Datagrams are collected into batches, because a message to the worker costs far more than one record. */
const BATCH_BYTES = 128 * 1024;
/** Stands in when room is reserved, so that a dropped message allocates nothing. */
const EMPTY_BATCH = new Uint8Array(BATCH_BYTES);
const BATCH_MS = 50;
/** The kernel drops what does not fit while the event loop is busy. Linux caps this at `net.core.rmem_max`. */
const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;

export interface SyslogOptions {
  readonly host: string;
  readonly port: number;
  readonly outcomes: OutcomeReceiver;
  readonly errors: ErrorReporter;
}

export interface SyslogListener {
  readonly address: string;
  close(): void;
}

export async function listenForSyslog({ host, port, outcomes, errors }: SyslogOptions): Promise<SyslogListener> {
  let batch: { bytes: Buffer<ArrayBuffer>; length: number; free(): void; timer: NodeJS.Timeout } | undefined;

  const flush = (): void => {
    if (!batch) return;
    const { bytes, length, free, timer } = batch;
    batch = undefined;
    clearTimeout(timer);
    outcomes
      .add('syslog', { format: 'syslog', bytes: bytes.subarray(0, length), contentEncoding: undefined })
      .catch((error) => {
        outcomes.countRefusedBatch('syslog', error);
        errors.report(error);
      })
      .finally(free);
  };

  const addToBatch = (message: Buffer): void => {
    if (batch && batch.length + message.length >= BATCH_BYTES) flush();
    if (!batch) {
      const { grow, free } = outcomes.backlog.reserve();
      if (!grow(EMPTY_BATCH)) {
        outcomes.countDroppedRecord('syslog');
        return;
      }
      batch = { bytes: Buffer.alloc(BATCH_BYTES), length: 0, free, timer: setTimeout(flush, BATCH_MS) };
    }
    batch.length += message.copy(batch.bytes, batch.length);
    batch.bytes[batch.length++] = Char.LineFeed;
  };

  const socket = createSocket({ type: isIPv6(host) ? 'udp6' : 'udp4' }, addToBatch);
  await once(socket.bind(port, host), 'listening').catch(({ code }: NodeJS.ErrnoException) => {
    throw new StartupError(`Cannot listen on HOST ${host}, SYSLOG_PORT ${port}: ${code}.`);
  });
  socket.on('error', (error) => errors.report(error));
  try {
    socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
  } catch {
    // Some systems refuse a size above their limit, and the default still works.
  }
  const bound = socket.address();
  return {
    address: `udp://${isIPv6(bound.address) ? `[${bound.address}]` : bound.address}:${bound.port}`,
    close(): void {
      socket.close();
      flush();
    },
  };
}
