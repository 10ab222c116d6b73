import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { MAIN } from './process.js';

/** Runs the built command. */
export async function cli(args: string[], input: string | Buffer = '', cwd?: string) {
  const child = spawn(process.execPath, [MAIN, ...args], { cwd });
  child.stdin.on('error', () => {}).end(input);
  const [bytes, errors, [code]] = await Promise.all([buffer(child.stdout), buffer(child.stderr), once(child, 'close')]);
  return { code, bytes, out: bytes.toString(), err: errors.toString() };
}

export const toLines = (values: unknown[]) => `${values.map((value) => JSON.stringify(value)).join('\n')}\n`;
export const fromLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
