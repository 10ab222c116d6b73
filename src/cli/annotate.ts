import { release } from '../util/buffers.js';
import type { Annotated } from './annotate.worker.js';
import type { Command } from './command.js';
import { LOG_OPTIONS, printCounts, readLogs } from './read-logs.js';
import { emit } from './terminal.js';

async function pass(bytes: Uint8Array): Promise<void> {
  await emit(bytes);
  release(bytes);
}

export const ANNOTATE: Command = {
  name: 'annotate',
  operands: '[FILE]...',
  purpose: 'Copies a JSON-lines log, adding graphql_signature or graphql_signature_error to each line with a request.',
  example: 'requests.jsonl.gz > signed.jsonl',
  options: {
    ...LOG_OPTIONS,
    'allow-empty': { purpose: 'do not fail if no line holds a request, as in a slice of a log' },
  },
  async run(args): Promise<void> {
    const counts = await readLogs<Annotated>(args, {
      worker: 'cli/annotate.worker',
      // When the output goes to the terminal, the progress bar would be drawn over it.
      showsProgress: !process.stdout.isTTY,
      take: ({ bytes }) => pass(bytes),
      pass,
    });
    printCounts(counts, args);
  },
};
