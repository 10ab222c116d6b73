// What `sign` and `check` share: reading source files and signing their operations, with each failure reported.

import { queryFields } from '../core/request/fields.js';
import { Problem } from '../core/request/problem.js';
import type { SignedDocument } from '../core/signing/result.js';
import { Signer } from '../core/signing/signer.js';
import { DEFAULT_LIMITS, Schema } from '../normalizer/index.js';
import { CLIENT_NAMES, isClientName } from '../sources/clients.js';
import { type FoundOperation, type FoundOperations, findOperations, labelOf } from '../sources/find-operations.js';
import { type Option, type ParsedArgs, UsageError } from './command.js';
import { fail, warn } from './terminal.js';

/** A server's repository can have hundreds of tests in another language that hold operations. */
const MAX_LISTED_UNSUPPORTED = 10;

export const SOURCE_OPTIONS: Record<string, Option> = {
  client: { value: 'NAME', purpose: `${CLIENT_NAMES.join(' or ')}: sign what that client sends, such as __typename` },
  lenient: { purpose: 'also read syntax that only some servers accept' },
};

export async function findAndReport(
  paths: string[],
  args: ParsedArgs,
  except?: ReadonlySet<string>,
): Promise<FoundOperations> {
  const client = args.text('client');
  if (client !== undefined && !isClientName(client)) {
    throw new UsageError(`--client must be one of: ${CLIENT_NAMES.join(', ')}.`);
  }
  const found = await findOperations(paths, { client, lenient: args.has('lenient'), except });
  let unsupported = 0;
  for (const { kind, message, isError } of found.problems) {
    if (isError) fail(message);
    else if (kind !== 'unsupported' || unsupported++ < MAX_LISTED_UNSUPPORTED) warn(message);
  }
  return found;
}

/** Returns a function that signs one operation, or else reports why it cannot. */
export function sourceSigner(args: ParsedArgs): (operation: FoundOperation) => SignedDocument | undefined {
  // No HTTP body is read here, and few documents come twice.
  const signer = new Signer({
    defaultAlgorithm: args.algorithm,
    limits: DEFAULT_LIMITS,
    maxBodyBytes: 0,
    cacheBytes: 0,
  });
  const schema = args.schema && new Schema(args.schema);
  return (operation) => {
    // Its file has already been read by the grammar that was asked for.
    const fields = Object.assign(queryFields(operation.document), {
      lenient: true,
      coordinates: args.has('coordinates'),
    });
    const result = signer.createContext(schema).sign(fields, true);
    if (!(result instanceof Problem)) return result;
    fail(`${labelOf(operation)}: ${result.detail}`);
    return undefined;
  };
}
