#!/usr/bin/env node
import { readConfig, SETTINGS, StartupError } from './config.js';
import { VERSION } from './version.js';

function help(): string {
  const rows = Object.values(SETTINGS).map(
    ({ variable, fallback, purpose }) => `  ${variable.padEnd(24)}${String(fallback ?? 'none').padEnd(12)}${purpose}`,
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

/** Loaded only now, so that help and a bad setting are told at once. */
async function runServer(): Promise<void> {
  const config = readConfig(process.env);
  const { serve } = await import('./server/serve.js');
  await serve(config);
}

async function main(option: string | undefined): Promise<void> {
  if (option === undefined) await runServer();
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
