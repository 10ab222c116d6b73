import { type LevelWithSilent, type Logger, pino } from 'pino';

const MAX_UNWRITTEN_BYTES = 8 * 1024 * 1024;

/** If standard output is read too slowly, lines are dropped: requests must not wait for it. */
export function createLogger(level: LevelWithSilent): Logger {
  return pino({ level }, pino.destination({ sync: false, maxLength: MAX_UNWRITTEN_BYTES }));
}
