// Reads a running server's processor time and memory from Linux's /proc.

import { readFileSync, writeFileSync } from 'node:fs';
import { MAIN, ROOT, type Running, until } from '../test/support/process.js';

const TICKS_PER_SECOND = 100;

/** Returns the user and system time of all the server's threads. */
export function cpuSeconds({ child }: Running): number {
  const fields = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

export function residentMb({ child }: Pick<Running, 'child'>, field: 'VmRSS' | 'VmHWM' = 'VmRSS'): number {
  const kibibytes = new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1];
  return (Number(kibibytes) * 1024) / 1e6;
}

/** The highest resident memory since the last call. */
export function takePeakResidentMb(server: Running): number {
  const peak = residentMb(server, 'VmHWM');
  writeFileSync(`/proc/${server.child.pid}/clear_refs`, '5');
  return peak;
}

/** The command for a server on which `takeLongestTurnMs` works. */
export const WITH_TURN_MONITOR = [process.execPath, '--import', `${ROOT}load/turns.js`, MAIN];

/** The longest time that the server's event loop was held since the last call. */
export async function takeLongestTurnMs({ child, output }: Running): Promise<number> {
  const from = output().length;
  child.kill('SIGUSR2');
  const [, ms] = await until('the measure', () => /longest turn: (\S+) ms/.exec(output().slice(from)));
  return Number(ms);
}
