// Runs the service as a process: it listens until it gets a signal, then drains its connections and exits.

import { setTimeout as sleep } from 'node:timers/promises';
import { type LevelWithSilent, type Logger, pino } from 'pino';
import type { Config } from '../config.js';
import { listen } from '../core/http/listen.js';
import { printable } from '../util/format.js';
import { adaptHeapGrowth, keepNextTickFast, limitYoungGeneration } from '../util/heap.js';
import { createApp } from './app.js';
import { warmUp } from './warm-up.js';

const MAX_UNWRITTEN_LOG_BYTES = 8 * 1024 * 1024;

/** Requests must not wait for standard output, so log lines are dropped while its reader is too slow. */
export function createLogger(level: LevelWithSilent): Logger {
  return pino({ level }, pino.destination({ sync: false, maxLength: MAX_UNWRITTEN_LOG_BYTES }));
}

/** On a terminal a person reads the log, so each line starts with its message. */
function createTerminalLogger(level: LevelWithSilent): Logger {
  const write = (line: string): void => {
    const { level: number, msg, ...fields } = JSON.parse(line);
    const prefix = number === pino.levels.values.info ? '' : `${pino.levels.labels[number]}: `;
    console.log(printable(`${prefix}${msg}${Object.keys(fields).length > 0 ? ` ${JSON.stringify(fields)}` : ''}`));
  };
  return pino({ level, base: null, timestamp: false }, { write });
}

function printPages(address: string): void {
  const url = address.replace('//0.0.0.0', '//127.0.0.1').replace('//[::]', '//[::1]');
  console.log(`\n  Playground     ${url}/\n  Traffic        ${url}/traffic\n  API reference  ${url}/docs\n`);
}

export async function serve(config: Config): Promise<void> {
  adaptHeapGrowth();
  limitYoungGeneration();
  keepNextTickFast();
  const log = process.stdout.isTTY ? createTerminalLogger(config.logLevel) : createLogger(config.logLevel);
  const app = createApp(config, log);
  const { lifecycle } = app.core;
  const failStart = async (error: unknown): Promise<never> => {
    // This gives up the lock on the table's file.
    await app.close();
    throw error;
  };
  await app.ready().then(undefined, failStart);
  warmUp(app.core);
  // Requests are answered before `listen` has finished, so from here on a signal must not end the process at once.
  const signalled = new Promise<NodeJS.Signals>((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  const listeners = await listen(app, config).catch(failStart);
  for (const address of listeners.addresses) log.info(`Server listening at ${address}`);
  if (app.syslogAddress) log.info(`Receiving syslog at ${app.syslogAddress}`);
  if (process.stdout.isTTY) printPages(listeners.addresses[0]);

  log.info({ signal: await signalled }, 'Shutting down');
  lifecycle.phase = 'stopping';
  await sleep(config.shutdownDelayMs);
  lifecycle.phase = 'draining';
  const unfinished = await listeners.drain(config.shutdownTimeoutMs);
  if (unfinished > 0) log.warn({ connections: unfinished }, 'Closed unfinished connections at the deadline');
  // This saves the table of operations, and sends the rest of it to Redis.
  await app.close();
  process.exit(0);
}
