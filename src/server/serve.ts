// Runs the service as a process: it listens until it gets a signal, then drains its connections and exits.

import { setTimeout as sleep } from 'node:timers/promises';
import { type LevelWithSilent, type Logger, pino } from 'pino';
import type { Config } from '../config.js';
import { restrainHeapGrowth, restrainYoungGeneration } from '../util/heap.js';
import { createApp } from './app.js';
import { listen } from './connections/listen.js';

const MAX_UNWRITTEN_LOG_BYTES = 8 * 1024 * 1024;

/** Requests must not wait for standard output, so log lines are dropped while its reader is too slow. */
export function createLogger(level: LevelWithSilent): Logger {
  return pino({ level }, pino.destination({ sync: false, maxLength: MAX_UNWRITTEN_LOG_BYTES }));
}

export async function serve(config: Config): Promise<void> {
  restrainHeapGrowth();
  restrainYoungGeneration();
  const log = createLogger(config.logLevel);
  const { app, lifecycle, syslogAddress } = await createApp(config, log);
  const listeners = await listen(app, config);

  const shutDown = async (signal: NodeJS.Signals): Promise<void> => {
    // npm and terminals often deliver a signal twice.
    if (lifecycle.phase !== 'serving') return;
    lifecycle.phase = 'stopping';
    log.info({ signal }, 'Shutting down');
    await sleep(config.shutdownDelayMs);
    lifecycle.phase = 'draining';
    const unfinished = await listeners.drain(config.shutdownTimeoutMs);
    if (unfinished > 0) log.warn({ connections: unfinished }, 'Closed unfinished connections at the deadline');
    // This saves the table of operations, and sends the rest of it to Redis.
    await app.close();
    process.exit(0);
  };
  process.on('SIGTERM', shutDown).on('SIGINT', shutDown);
  for (const address of listeners.addresses) log.info(`Server listening at ${address}`);
  if (syslogAddress) log.info(`Receiving syslog at ${syslogAddress}`);
}
