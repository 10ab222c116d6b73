import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { SchemaData } from '../normalizer/index.js';
import type { CacheState } from '../signing/cache.js';
import { joinForTransfer } from '../util/heap.js';
import { program } from '../util/worker-thread.js';
import type { WorkerRequest, WorkerResponse, WorkerSettings } from './signing.worker.js';
import type { Answer, Task } from './task.js';

const YOUNG_GENERATION_MB = 6;
const RETRY_START_MS = 1000;

/** Keeps one worker thread running, and replaces it when it dies. */
export class Thread implements CacheState {
  restarts = 0;
  /** Of the worker's cache. The evictions include those of the workers before. */
  bytes = 0;
  evictions = 0;
  schema: SchemaData | undefined;
  private sentSchema: SchemaData | undefined;
  private pastEvictions = 0;
  private worker: Worker | undefined;
  private running: { resolve(answer: Answer): void; reject(error: unknown): void } | undefined;
  private isClosed = false;

  /** `onIdle` is called whenever it can take a task, and `onError` for a death that no task was told of. */
  constructor(
    private readonly settings: WorkerSettings,
    private readonly onIdle: () => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  get isIdle(): boolean {
    return this.worker !== undefined && this.running === undefined;
  }

  async start(): Promise<void> {
    const worker = new Worker(program('scheduler/signing.worker.js'), {
      workerData: this.settings,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    await once(worker, 'message');
    let cause: unknown;
    worker
      .on('message', (response: WorkerResponse) => this.finish(response))
      .on('error', (error) => (cause = error))
      .on('exit', () => this.replace(cause));
    this.worker = worker;
    if (this.isClosed) await this.close();
    else this.onIdle();
  }

  /** Only while it is idle. Rejects if the worker dies. */
  run(task: Task): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const { body } = task.message;
      const bytes = joinForTransfer(body.chunks);
      const message = { ...task.message, body: { ...body, chunks: [] } };
      const schema = this.schema === this.sentSchema ? undefined : this.schema;
      const request: WorkerRequest = { task: { ...task, message }, bytes: bytes.buffer, schema };
      this.sentSchema = this.schema;
      this.worker?.postMessage(request, [bytes.buffer]);
      this.running = { resolve, reject };
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.worker?.terminate();
  }

  private finish(response: WorkerResponse): void {
    this.bytes = response.cache.bytes;
    this.evictions = this.pastEvictions + response.cache.evictions;
    this.running?.resolve(response);
    this.running = undefined;
    this.onIdle();
  }

  private async replace(cause: unknown): Promise<void> {
    if (this.running) this.running.reject(cause);
    else if (!this.isClosed) this.onError(cause);
    this.running = undefined;
    this.worker = undefined;
    this.bytes = 0;
    this.sentSchema = undefined;
    this.pastEvictions = this.evictions;
    while (!this.isClosed && !this.worker) {
      this.restarts++;
      await this.start().catch((error) => {
        this.onError(error);
        return sleep(RETRY_START_MS);
      });
    }
  }
}
