import { workerData } from 'node:worker_threads';
import { handleCalls } from '../util/worker-thread.js';
import { annotateBlock } from './annotate-block.js';
import { type BlockInput, BlockReader } from './block-reader.js';

const reader = new BlockReader(workerData);

handleCalls(
  (input: BlockInput) => annotateBlock(reader, input),
  ({ bytes }) => [bytes.buffer as ArrayBuffer],
);
