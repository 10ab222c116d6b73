#!/usr/bin/env node
import { readConfig, SETTINGS } from './config.js';
import { StartupError } from './util/startup-error.js';
import { VERSION } from './util/version.js';

/** Each command is loaded only when it runs, so that all of them start quickly. */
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
    'Gives each GraphQL operation a signature: a fingerprint that ignores its values, aliases and order.',
    '',
    '  serve     run the HTTP service (the default)',
    '  sign      print the signature of each operation in source files and manifests',
    '  annotate  copy a log, and add a signature to each request in it',
    '  digest    rank the operations in a log by count or by time',
    '  check     list the operations that a change to the schema would break',
    '  help      show this, or with a command, its options',
    '',
    'serve takes its settings from these environment variables, shown with their defaults:',
    ...rows,
  ].join('\n');
}

async function runServer(): Promise<void> {
  const config = readConfig(process.env);
  const { serve } = await import('./app/serve.js');
  await serve(config);
}

async function main([first, ...rest]: string[]): Promise<void> {
  if (first === 'help') return main(rest.length > 0 && rest[0] !== 'help' ? [rest[0], '--help'] : ['--help']);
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
