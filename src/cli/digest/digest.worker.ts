import { workerData } from 'node:worker_threads';
import { handleCalls } from '../../util/worker-thread.js';
import { type BlockInput, BlockReader } from '../block-reader.js';
import { digestBlock } from './digest-block.js';

const reader = new BlockReader(workerData);

handleCalls(
  (input: BlockInput) => digestBlock(reader, workerData, input),
  ({ entries }) => [entries.numbers.buffer as ArrayBuffer],
);
