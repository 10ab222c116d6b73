import { type RequestOutcome, roundedMs } from './tally.js';

const MAX_STEPS = 120;

/** Three lists of equal length, with one value for each step from `start` on. */
export interface TimelineRows {
  readonly start: string;
  readonly stepSeconds: number;
  readonly requests: number[];
  readonly totalMs: number[];
  readonly failures: number[];
}

interface Step {
  requests: number;
  totalMs: number;
  failures: number;
}

/**
 * Requests, time and failures of all operations together, in at most 120 steps of time.
 * When the times span more, a sliding timeline forgets its oldest steps, and any other doubles the length of a step.
 */
export class Timeline {
  /** The first and the last time that was added, in milliseconds since 1970. */
  from = Number.POSITIVE_INFINITY;
  to = 0;
  private steps = new Map<number, Step>();

  constructor(
    private stepMs: number,
    private readonly isSliding: boolean,
  ) {}

  addRequest(time: number): void {
    this.stepAt(time).requests++;
  }

  addOutcome(time: number, { durationMs = 0, isFailure }: RequestOutcome): void {
    const step = this.stepAt(time);
    step.totalMs += durationMs;
    if (isFailure) step.failures++;
  }

  /** Gives undefined if nothing was added. `until` extends it with empty steps. */
  rows(until = this.to): TimelineRows | undefined {
    if (this.to === 0) return undefined;
    const last = this.indexOf(until);
    const first = Math.min(last, Math.max(this.indexOf(this.from), last - MAX_STEPS + 1));
    const steps = Array.from({ length: last - first + 1 }, (_, offset) => this.steps.get(first + offset));
    return {
      start: new Date(first * this.stepMs).toISOString(),
      stepSeconds: this.stepMs / 1000,
      requests: steps.map((step) => step?.requests ?? 0),
      totalMs: steps.map((step) => roundedMs(step?.totalMs ?? 0)),
      failures: steps.map((step) => step?.failures ?? 0),
    };
  }

  private indexOf(time: number): number {
    return Math.floor(time / this.stepMs);
  }

  private stepAt(time: number): Step {
    if (time < this.from) this.from = time;
    if (time > this.to) this.to = time;
    return this.steps.get(this.indexOf(time)) ?? this.addStep(time);
  }

  private addStep(time: number): Step {
    if (this.isSliding) {
      for (const index of this.steps.keys())
        if (Math.abs(index - this.indexOf(time)) >= MAX_STEPS) this.steps.delete(index);
    } else {
      while (this.indexOf(this.to) - this.indexOf(this.from) >= MAX_STEPS) this.doubleSteps();
    }
    const step = this.steps.get(this.indexOf(time)) ?? { requests: 0, totalMs: 0, failures: 0 };
    this.steps.set(this.indexOf(time), step);
    return step;
  }

  private doubleSteps(): void {
    const merged = new Map<number, Step>();
    for (const [index, { requests, totalMs, failures }] of this.steps) {
      const other = merged.get(Math.floor(index / 2)) ?? { requests: 0, totalMs: 0, failures: 0 };
      const sum = {
        requests: requests + other.requests,
        totalMs: totalMs + other.totalMs,
        failures: failures + other.failures,
      };
      merged.set(Math.floor(index / 2), sum);
    }
    this.steps = merged;
    this.stepMs *= 2;
  }
}
