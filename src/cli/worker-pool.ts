import { Worker } from 'node:worker_threads';

const YOUNG_GENERATION_MB = 12;
/** A larger block has a long line, which can take 100 MB to sign, so only one thread does those. */
const LARGE_BLOCK_BYTES = 1024 * 1024;

interface Thread<Output> {
  readonly worker: Worker;
  readonly waiting: { resolve(output: Output): void; reject(error: unknown): void }[];
}

/** Threads that each run one program, which answers every block with one message. They start as they are needed. */
export class Threads<Output> {
  private readonly threads: Thread<Output>[] = [];

  constructor(
    private readonly program: URL,
    private readonly workerData: unknown,
    private readonly most: number,
  ) {}

  /** The bytes are moved, not copied. */
  run({ buffer }: Buffer): Promise<Output> {
    const [idlest] = this.threads.toSorted((a, b) => a.waiting.length - b.waiting.length);
    const isEnough = idlest && (idlest.waiting.length === 0 || this.threads.length === this.most);
    const chosen = buffer.byteLength > LARGE_BLOCK_BYTES ? this.threads[0] : isEnough && idlest;
    const { worker, waiting } = chosen || this.start();
    worker.postMessage(buffer, [buffer as ArrayBuffer]);
    return new Promise((resolve, reject) => waiting.push({ resolve, reject }));
  }

  close(): Promise<unknown> {
    return Promise.all(this.threads.map(({ worker }) => worker.terminate()));
  }

  private start(): Thread<Output> {
    const { workerData } = this;
    const worker = new Worker(this.program, {
      workerData,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    const thread: Thread<Output> = { worker, waiting: [] };
    worker.on('message', (output: Output) => thread.waiting.shift()?.resolve(output));
    worker.on('error', (error) => thread.waiting.shift()?.reject(error));
    this.threads.push(thread);
    return thread;
  }
}
