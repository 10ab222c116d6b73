import type { Logger } from 'pino';
import { HandshakeError } from './client.js';

/** A refusal is logged again only after it has been absent for this long. */
const QUIET_MS = 600_000;

const CREDENTIALS = 'Check the user and password in REDIS_URL.';
const CERTIFICATE = 'Use the host name that is in its certificate, and name a private CA in NODE_EXTRA_CA_CERTS.';

/** The causes that an operator can do something about. */
const ADVICE = new Map([
  ['WRONGPASS', CREDENTIALS],
  ['NOAUTH', CREDENTIALS],
  ['NOPERM', "The user's ACL lacks a command or key that the manual lists."],
  ['OOM', 'Redis is full. Give it more memory, or the eviction policy volatile-lfu.'],
  ['READONLY', 'This node is a replica. The service reconnects, so REDIS_URL must lead to the current primary.'],
  ['SENTINEL', 'REDIS_URL names a Sentinel, which is not supported. Give an address that leads to the primary.'],
  ['DATABASE', 'Redis has no database with the number in REDIS_URL. A cluster has only database 0.'],
  ['CERTIFICATE', CERTIFICATE],
]);

/** Most refusals begin with a plain ERR, so the rest of the reply picks the advice. */
function handshakeAdvice({ message }: HandshakeError): string {
  if (/^(NOPROTO|ERR unknown command .?hello)/i.test(message)) {
    return 'Use Redis 6 or later. A proxy in front of it must support HELLO and RESP3.';
  }
  if (message.startsWith('ERR max number of clients')) return 'Redis has too many connections. Raise its maxclients.';
  return 'The reply is not logged, as it may quote the password. To read it, send the command with `redis-cli -3`.';
}

/** An error's message may quote the URL or a command, and so the password. Its code or first word does not. */
export function causeOf(error: unknown): string {
  const { code, message = '', constructor: type } = Object(error) as NodeJS.ErrnoException;
  if (/^ERR (SELECT is not allowed|DB index)/.test(message)) return 'DATABASE';
  if (code && /CERT|UNABLE_TO_VERIFY/.test(code)) return 'CERTIFICATE';
  return code ?? /^[A-Z]{3,20}(?= )/.exec(message)?.[0] ?? type.name;
}

/** Logs each cause of trouble with Redis once, however many commands or attempts to connect it fails. */
export class RedisLog {
  private isConnected = false;
  private readonly outageCauses = new Set<string>();
  private readonly lastRefusalAt = new Map<string, number>();

  constructor(private readonly log: Logger) {}

  connected(isCluster: boolean): void {
    if (!this.isConnected) this.log.info({ cluster: isCluster }, 'Connected to Redis');
    this.isConnected = true;
    this.outageCauses.clear();
  }

  /** One outage shows as several network errors in turn, so those count as one cause. */
  unavailable(error: unknown): void {
    this.isConnected = false;
    const cause = causeOf(error);
    const refusal = error instanceof HandshakeError ? error : undefined;
    const advice = ADVICE.get(cause) ?? (refusal && handshakeAdvice(refusal));
    const kind = advice ? `${cause} ${advice}` : 'network';
    if (this.outageCauses.has(kind)) return;
    this.outageCauses.add(kind);
    this.log.warn({ command: refusal?.command, cause, advice }, 'Redis is unavailable; nothing is shared meanwhile');
  }

  refused(command: string, cause: string): void {
    const key = `${command} ${cause}`;
    const now = performance.now();
    const isNew = now - (this.lastRefusalAt.get(key) ?? Number.NEGATIVE_INFINITY) > QUIET_MS;
    this.lastRefusalAt.set(key, now);
    if (isNew) this.log.warn({ command, cause, advice: ADVICE.get(cause) }, 'Redis refused a command');
  }

  /** The parameters are not quoted, since one of them may be a password. */
  ignoredParameters(usesTls: boolean): void {
    const advice = usesTls ? undefined : 'The connection is not encrypted. For TLS, start the URL with rediss://.';
    this.log.warn({ advice }, 'The parameters after the ? in REDIS_URL are ignored');
  }
}
