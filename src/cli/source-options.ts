// What `sign` and `check` share: the options for reading source files, and how problems in those are reported.

import { type Option, type ParsedArgs, UsageError } from './command.js';
import { CLIENT_NAMES, isClientName } from './sources/clients.js';
import { type FoundOperations, findOperations } from './sources/find-operations.js';
import { fail, warn } from './terminal.js';

/** A server's repository can have hundreds of tests in another language that hold operations. */
const MAX_LISTED_UNSUPPORTED = 10;

export const SOURCE_OPTIONS: Record<string, Option> = {
  client: { value: 'NAME', purpose: `${CLIENT_NAMES.join(' or ')}: sign what that client sends, such as __typename` },
  lenient: { purpose: 'also read syntax that only some servers accept' },
};

export async function findAndReport(paths: string[], args: ParsedArgs): Promise<FoundOperations> {
  const client = args.text('client');
  if (client !== undefined && !isClientName(client)) {
    throw new UsageError(`--client must be one of: ${CLIENT_NAMES.join(', ')}.`);
  }
  const found = await findOperations(paths, { client, lenient: args.has('lenient') });
  let unsupported = 0;
  for (const { kind, message, isError } of found.problems) {
    if (isError) fail(message);
    else if (kind !== 'unsupported' || unsupported++ < MAX_LISTED_UNSUPPORTED) warn(message);
  }
  return found;
}
