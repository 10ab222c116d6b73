import { type LevelWithSilent, type Logger, pino } from 'pino';

const MAX_UNWRITTEN_BYTES = 8 * 1024 * 1024;

/** If standard output is read too slowly, lines are dropped: requests must not wait for it. */
export function createLogger(level: LevelWithSilent): Logger {
  return pino({ level }, pino.destination({ sync: false, maxLength: MAX_UNWRITTEN_BYTES }));
}

/** An error's message may quote a document, so only its name and stack frames are logged. */
export function logInternalError(log: Logger, error: unknown): void {
  const { name, message, stack = '' } = error instanceof Error ? error : new Error();
  const frames = stack
    .replace(message, '')
    .split('\n')
    .filter((line) => line.startsWith('    at '));
  log.error({ errorName: name, stack: frames.join('\n') }, 'Internal error');
}
