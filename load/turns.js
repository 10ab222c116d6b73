// Loaded into a server with `node --import`. On SIGUSR2 it prints the longest time that its event loop was held since
// the signal before.

import { monitorEventLoopDelay } from 'node:perf_hooks';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  process.on('SIGUSR2', () => {
    console.log(`longest turn: ${delays.max / 1e6} ms`);
    delays.reset();
  });
}
