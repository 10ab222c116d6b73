#!/usr/bin/env node
import { readConfig, SETTINGS, StartupError, VERSION } from './config.js';

/** Each part is loaded only when it runs, so that the commands start quickly. */
const COMMANDS = new Map([
  ['sign', async () => (await import('./cli/sign/command.js')).SIGN],
  ['annotate', async () => (await import('./cli/annotate.js')).ANNOTATE],
  ['digest', async () => (await import('./cli/digest/command.js')).DIGEST],
  ['check', async () => (await import('./cli/check/command.js')).CHECK],
]);

function help(): string {
  const rows = Object.values(SETTINGS).map(
    ({ variable, fallback, purpose }) => `  ${variable.padEnd(24)}${String(fallback ?? 'none').padEnd(12)}${purpose}`,
  );
  return [
    'Usage: graphql-signature [COMMAND] [--help | --version]',
    '',
    '  serve     serve signatures over HTTP, with the API at /docs and a playground at / (the default)',
    '  sign      print the signature of each operation in files, folders and manifests',
    '  annotate  add signatures to a JSON-lines log',
    '  digest    rank the operations in a JSON-lines log',
    '  check     list the operations that a change to the schema would break',
    '',
    'Environment variables for serve, with their defaults:',
    ...rows,
  ].join('\n');
}

async function runServer(): Promise<void> {
  const config = readConfig(process.env);
  const { serve } = await import('./server/serve.js');
  await serve(config);
}

async function main([first, ...rest]: string[]): Promise<void> {
  const load = COMMANDS.get(first);
  const option = first === 'serve' ? rest[0] : first;
  if (load) {
    const { runCommand } = await import('./cli/command.js');
    await runCommand(await load(), rest);
  } else if (option === undefined) {
    await runServer();
  } else if (option === '--help' || option === '-h') {
    console.log(help());
  } else if (option === '--version' || option === '-v') {
    console.log(VERSION);
  } else if (option.startsWith('-')) {
    throw new StartupError(
      `Unknown argument ${JSON.stringify(option)}. Settings are environment variables: see --help.`,
    );
  } else {
    console.error(`graphql-signature: Unknown command ${JSON.stringify(option)}. For the commands, see --help.`);
    process.exitCode = 2;
  }
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof StartupError)) throw error;
  console.error(`graphql-signature: ${error.message}`);
  process.exit(1);
}
