// Both sides of a worker thread that answers each message with one message. Every `*.worker.ts` file uses this.

import { constants, setPriority } from 'node:os';
import { type MessagePort, parentPort, Worker } from 'node:worker_threads';
import { FileError } from './files.js';

type WorkerReply<Output> = { output: Output } | { fileError: Pick<FileError, 'file' | 'reason' | 'isTransient'> };

export interface WorkerThreadOptions {
  readonly file: URL;
  readonly workerData?: unknown;
  readonly youngGenerationMb?: number;
  /** If set, a worker that has had no call for this long is ended, so that its memory is returned. */
  readonly idleMs?: number;
  /** Called when the worker dies, after its pending calls have been rejected. */
  readonly onDeath?: () => void;
}

/** Starts its worker on first use, and again on the next use after the worker has died. */
export class WorkerThread<Input, Output> {
  private worker: Worker | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  private readonly pending: { resolve(output: Output): void; reject(error: unknown): void }[] = [];

  constructor(private readonly options: WorkerThreadOptions) {}

  get pendingCalls(): number {
    return this.pending.length;
  }

  get isRunning(): boolean {
    return this.worker !== undefined;
  }

  /** The buffers in `transfer` are moved, not copied. Rejects if the worker throws a `FileError` or dies. */
  call(input: Input, transfer: ArrayBuffer[] = []): Promise<Output> {
    return new Promise((resolve, reject) => {
      clearTimeout(this.idleTimer);
      this.worker ??= this.start();
      this.worker.postMessage(input, transfer);
      this.pending.push({ resolve, reject });
    });
  }

  async close(): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    clearTimeout(this.idleTimer);
    await worker?.removeAllListeners('exit').terminate();
  }

  private start(): Worker {
    const { file, workerData, youngGenerationMb, idleMs, onDeath } = this.options;
    const worker = new Worker(file, {
      workerData,
      resourceLimits: { maxYoungGenerationSizeMb: youngGenerationMb },
    });
    let cause: unknown = new Error('The worker thread stopped.');
    worker.on('message', (reply: WorkerReply<Output>) => {
      const call = this.pending.shift();
      if (idleMs && this.pending.length === 0) this.idleTimer = setTimeout(() => this.close(), idleMs).unref();
      if ('output' in reply) call?.resolve(reply.output);
      else call?.reject(new FileError(reply.fileError.file, reply.fileError.reason, reply.fileError));
    });
    worker.on('error', (error) => (cause = error));
    worker.on('exit', () => {
      this.worker = undefined;
      for (const call of this.pending.splice(0)) call.reject(cause);
      onDeath?.();
    });
    return worker;
  }
}

/** Lends `use` a worker of its own, and ends the worker afterwards so that its memory is returned. */
export async function withWorker<Input, Output, Result = Output>(
  file: URL,
  use: (thread: WorkerThread<Input, Output>) => Promise<Result>,
): Promise<Result> {
  const thread = new WorkerThread<Input, Output>({ file });
  return use(thread).finally(() => thread.close());
}

/** Lets the thread that answers requests go first when processor time is short. A worker calls this for itself. */
export function yieldToRequests(): void {
  // On Linux each thread has a priority of its own. Elsewhere this would slow down the whole service.
  try {
    if (process.platform === 'linux') setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The service already runs at a lower priority, or a sandbox forbids the call.
  }
}

/** The worker's side. `transferOf` names the buffers of an output that can be moved instead of copied. */
export function handleCalls<Input, Output>(
  handle: (input: Input) => Output | Promise<Output>,
  transferOf: (output: Output) => ArrayBuffer[] = () => [],
): void {
  const port = parentPort as MessagePort;
  const answer = async (input: Input): Promise<void> => {
    try {
      const output = await handle(input);
      port.postMessage({ output } satisfies WorkerReply<Output>, transferOf(output));
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      // An error loses its class and its own fields on the way to another thread.
      const { file, reason, isTransient } = error;
      port.postMessage({ fileError: { file, reason, isTransient } } satisfies WorkerReply<Output>);
    }
  };
  // The replies must keep the order of the calls. Any other error stays unhandled, and so ends the worker.
  let latest = Promise.resolve();
  port.on('message', (input: Input) => {
    latest = latest.then(() => answer(input));
  });
}
