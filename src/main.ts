#!/usr/bin/env node
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { type Config, readConfig, SETTINGS, StartupError } from './config.js';
import { createApp } from './server/app.js';
import { listen } from './server/connections/listen.js';
import { createLogger } from './server/logger.js';
import { VERSION } from './version.js';

function help(): string {
  const rows = Object.values(SETTINGS).map(
    ({ variable, fallback, purpose }) => `  ${variable.padEnd(21)}${String(fallback ?? 'none').padEnd(12)}${purpose}`,
  );
  return [
    'Usage: graphql-signature [--help | --version]',
    '',
    'Serves the signatures of GraphQL operations over HTTP. The API is at /docs and a playground at /.',
    '',
    'Environment variables, with their defaults:',
    ...rows,
  ].join('\n');
}

/** Left alone, V8 sizes the heap by the machine, and a sidecar's garbage fills it. */
function restrainHeap(): void {
  setFlagsFromString('--heap-growing-percent=30');
  // Newer versions also let the young generation grow by some 100 MB more.
  if (Number.parseInt(process.versions.node, 10) > 22) setFlagsFromString('--semi-space-growth-factor=1');
}

async function serve(config: Config): Promise<void> {
  restrainHeap();
  const log = createLogger(config.logLevel);
  const { app, lifecycle } = await createApp(config, log);
  const listeners = await listen(app, config);

  const shutDown = async (signal: NodeJS.Signals): Promise<void> => {
    // npm and terminals often deliver a signal twice.
    if (lifecycle.phase !== 'serving') return;
    lifecycle.phase = 'leaving';
    log.info({ signal }, 'Shutting down');
    await sleep(config.shutdownDelayMs);
    lifecycle.phase = 'draining';
    const unfinished = await listeners.drain(config.shutdownTimeoutMs);
    if (unfinished > 0) log.warn({ connections: unfinished }, 'Closed unfinished connections at the deadline');
    process.exit(0);
  };
  process.on('SIGTERM', shutDown).on('SIGINT', shutDown);
  for (const address of listeners.addresses) log.info(`Server listening at ${address}`);
}

async function main(option: string | undefined): Promise<void> {
  if (option === undefined) await serve(readConfig(process.env));
  else if (option === '--help' || option === '-h') console.log(help());
  else if (option === '--version' || option === '-v') console.log(VERSION);
  else
    throw new StartupError(
      `Unknown argument ${JSON.stringify(option)}. Settings are environment variables: see --help.`,
    );
}

try {
  await main(process.argv[2]);
} catch (error) {
  if (!(error instanceof StartupError)) throw error;
  console.error(`graphql-signature: ${error.message}`);
  process.exit(1);
}
