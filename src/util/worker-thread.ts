import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

/** A compiled file below `dist/`. By way of the package's root, so that it is found from `src` too. */
export function program(path: string): URL {
  return new URL(`../../dist/${path}`, import.meta.url);
}

/** Runs a program that posts one message, on a thread of its own, so that neither lane waits for it. */
export async function runOffLoop<Output>(path: string, workerData: unknown): Promise<Output> {
  const [output] = await once(new Worker(program(path), { workerData }), 'message');
  return output;
}
