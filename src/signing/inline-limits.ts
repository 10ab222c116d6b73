import { type Allowance, WHOLE_ALLOWANCE } from '../normalizer/index.js';

/** The most that a lane does for one request, with all its items together. */
export interface LaneAllowance extends Allowance {
  /** Of the body, before and after inflating. */
  bytes: number;
  items: number;
  /** Pairs in a form or URL, and parts in an upload. */
  parts: number;
}

/**
 * Each is a few milliseconds of work at worst. The largest of 1,896 real operations has 40,780 bytes, 1,241 names,
 * 920 selections and 17 KB of text.
 */
export const LOOP_ALLOWANCE: Readonly<LaneAllowance> = {
  bytes: 64 * 1024,
  items: 25,
  parts: 100,
  names: 4000,
  selections: 4000,
  textBytes: 64 * 1024,
  tokens: 12_000,
};

/** What the event loop does at once, ahead of its backlog. 97 in 100 of those operations need no more. */
export const LIGHT_ALLOWANCE: Readonly<LaneAllowance> = {
  bytes: 16 * 1024,
  items: 1,
  parts: 16,
  names: 500,
  selections: 500,
  textBytes: 16 * 1024,
  tokens: 1500,
};

export const WORKER_ALLOWANCE: Readonly<LaneAllowance> = {
  ...WHOLE_ALLOWANCE,
  bytes: Number.POSITIVE_INFINITY,
  items: Number.POSITIVE_INFINITY,
  parts: Number.POSITIVE_INFINITY,
};
