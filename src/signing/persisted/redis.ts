import { createClient } from '@redis/client';
import type { Logger } from 'pino';

const PING_MS = 1000;
/** A connection that is silent for this long, in spite of the pings, is replaced. */
const SILENCE_MS = 3000;
const RECONNECT_MS = 250;
const MAX_PENDING_COMMANDS = 2000;
const EXPIRY_SECONDS = 30 * 24 * 3600;

/** The little that is needed of Redis. A command fails at once while there is no connection. */
export interface Redis {
  isReady(): boolean;
  read(keys: string[]): Promise<(string | null)[]>;
  write(key: string, value: string): Promise<unknown>;
  close(): void;
}

/** An error's message may quote the URL or a command, and so the password. Its code or first word does not. */
function causeOf(error: NodeJS.ErrnoException): string {
  return error.code ?? /^[A-Z]{3,20}(?= )/.exec(error.message)?.[0] ?? error.constructor.name;
}

/** Returns at once, and connects and reconnects by itself. `onReady` is called each time it has. */
export function connectRedis(url: string, log: Logger, onReady: () => void): Redis {
  const client = createClient({
    url,
    disableOfflineQueue: true,
    commandsQueueMaxLength: MAX_PENDING_COMMANDS,
    pingInterval: PING_MS,
    maintNotifications: 'disabled',
    socket: { socketTimeout: SILENCE_MS, connectTimeout: SILENCE_MS, reconnectStrategy: () => RECONNECT_MS },
  });
  let isKnownDown = false;
  const onError = (error: Error): void => {
    if (!isKnownDown) log.warn({ cause: causeOf(error) }, 'Redis is unavailable; ids are not shared meanwhile');
    isKnownDown = true;
  };
  client.on('error', onError).on('ready', () => {
    isKnownDown = false;
    log.info('Connected to Redis');
    onReady();
  });
  client.connect().catch(onError);
  return {
    isReady: () => client.isReady,
    read: (keys) => client.mGet(keys),
    write: (key, value) => client.set(key, value, { expiration: { type: 'EX', value: EXPIRY_SECONDS } }),
    close: () => client.destroy(),
  };
}
