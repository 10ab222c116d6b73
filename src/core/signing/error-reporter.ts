import type { Logger } from 'pino';
import { INTERNAL_ERROR, PROBLEM_CODES, Problem, type ProblemCode } from '../request/problem.js';

/** The parts of an unexpected error that are safe to log. Its message is left out, because it may quote a document. */
export interface Bug {
  readonly errorName: string;
  readonly stack: string;
}

export function describeBug(error: unknown): Bug {
  const { name, message, stack = '' } = error instanceof Error ? error : new Error();
  const frames = stack
    .replace(message, '')
    .split('\n')
    .filter((line) => line.startsWith('    at '));
  return { errorName: name, stack: frames.join('\n') };
}

/** Counts every problem that is sent in a reply, and logs the errors that are bugs. */
export class ErrorReporter {
  readonly counts = Object.fromEntries(PROBLEM_CODES.map((code) => [code, 0])) as Record<ProblemCode, number>;

  constructor(private readonly log: Logger) {}

  /** Counts the error, and returns the problem to reply with. Anything but a `Problem` is logged as a bug. */
  report(error: unknown): Problem {
    const problem = error instanceof Problem ? error : INTERNAL_ERROR;
    if (problem !== error) this.logBug(describeBug(error));
    this.count(problem.code);
    return problem;
  }

  count(code: ProblemCode): void {
    this.counts[code]++;
  }

  logBug(bug: Bug): void {
    this.log.error(bug, 'Internal error');
  }
}
