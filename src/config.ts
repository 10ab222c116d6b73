import { ALGORITHM_NAMES, ALGORITHMS, DEFAULT_ALGORITHM, DEFAULT_LIMITS } from './normalizer/index.js';
import { StartupError } from './util/startup-error.js';

const MIB = 1024 * 1024;
const LOG_LEVELS = ['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent'] as const;
/** Some systems silently cut a longer path. */
const MAX_SOCKET_PATH_BYTES = 103;

interface Format<Value> {
  expected: string;
  /** If set, an error does not quote the bad value. */
  isSecret?: true;
  parse(text: string): Value | undefined;
}

interface Setting<Value> extends Format<Value> {
  variable: string;
  fallback: Value;
  purpose: string;
}

function setting<Value>(
  variable: string,
  fallback: NoInfer<Value>,
  format: Format<Value>,
  purpose: string,
): Setting<Value> {
  return { variable, fallback, purpose, ...format };
}

function integer(least: number, most: number): Format<number> {
  return {
    expected: `a whole number from ${least} to ${most}`,
    parse: (text) => (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined),
  };
}

function oneOf<Value extends string>(values: readonly Value[]): Format<Value> {
  return {
    expected: `one of ${values.join(', ')}`,
    parse: (text) => values.find((value) => value === text.toLowerCase()),
  };
}

const flag: Format<boolean> = {
  expected: 'true or false',
  parse: (text) => (/^(true|false|1|0)$/i.test(text) ? /^(true|1)$/i.test(text) : undefined),
};

const days: Format<number> = {
  expected: 'a number of days, above 0 and at most 3650',
  parse: (text) => (/^\d*\.?\d+$/.test(text) && Number(text) > 0 && Number(text) <= 3650 ? Number(text) : undefined),
};

const host: Format<string> = {
  expected: 'an IP address or a host name',
  parse: (text) => (/^[\w.:%-]+$/.test(text) ? text : undefined),
};

const socketPath: Format<string | null> = {
  expected: `a path of at most ${MAX_SOCKET_PATH_BYTES} bytes`,
  parse: (text) => (Buffer.byteLength(text) <= MAX_SOCKET_PATH_BYTES ? text : undefined),
};

const path: Format<string | null> = { expected: 'a path', parse: (text) => text };

const redisUrl: Format<string | null> = {
  expected: 'a URL such as redis://:password@host:6379/0 or rediss://host, with special characters escaped',
  isSecret: true,
  parse(text: string): string | undefined {
    try {
      const { protocol, hostname, pathname, username, password } = new URL(text);
      decodeURIComponent(username + password);
      return /^rediss?:$/.test(protocol) && hostname && /^(\/\d*)?$/.test(pathname) ? text : undefined;
    } catch {
      return undefined;
    }
  },
};

export const SETTINGS = {
  host: setting('HOST', '127.0.0.1', host, 'address to listen on'),
  port: setting('PORT', 7070, integer(0, 65535), 'port to listen on; 0 picks a free one'),
  socketPath: setting('SOCKET_PATH', null, socketPath, 'Unix socket to serve on as well'),
  syslogPort: setting<number | null>('SYSLOG_PORT', null, integer(0, 65535), "UDP port for nginx's access log"),
  logLevel: setting('LOG_LEVEL', 'info', oneOf(LOG_LEVELS), LOG_LEVELS.join(', ')),
  logNewSignatures: setting('LOG_NEW_SIGNATURES', false, flag, 'log each signature and its text when first seen'),
  defaultAlgorithm: setting('DEFAULT_ALGORITHM', DEFAULT_ALGORITHM, oneOf(ALGORITHM_NAMES), ALGORITHM_NAMES.join(', ')),
  cacheMaxBytes: setting(
    'CACHE_MAX_BYTES',
    64 * MIB,
    integer(0, 4096 * MIB),
    'memory for cached signatures; 0 turns the cache off',
  ),
  // The default is above the 2,000,000 bytes that Apollo Router lets through.
  maxBodyBytes: setting('MAX_BODY_BYTES', 2 * MIB, integer(1, 64 * MIB), 'largest request body, after decompression'),
  outcomesMaxBytes: setting(
    'OUTCOMES_MAX_BYTES',
    16 * MIB,
    integer(1, 64 * MIB),
    'largest batch of outcomes, after decompression',
  ),
  maxSelections: setting(
    'MAX_SELECTIONS',
    DEFAULT_LIMITS.selections,
    integer(1, 10_000_000),
    'most selections in an expanded operation',
  ),
  schemaPath: setting('SCHEMA_PATH', null, path, 'SDL in a file or folder, or an introspection result'),
  persistedDocuments: setting('PERSISTED_DOCUMENTS', null, path, 'a persisted-query manifest, or a folder of them'),
  persistedMaxBytes: setting(
    'PERSISTED_MAX_BYTES',
    16 * MIB,
    integer(0, 4096 * MIB),
    'memory for automatic persisted queries',
  ),
  redisUrl: setting('REDIS_URL', null, redisUrl, 'Redis, for replicas to share persisted queries and operations'),
  operationsMax: setting(
    'OPERATIONS_MAX',
    5000,
    integer(0, 100_000),
    'entries in the table of operations; 0 turns it off',
  ),
  operationsPath: setting('OPERATIONS_PATH', null, path, 'file that keeps that table across restarts'),
  operationsKeepDays: setting('OPERATIONS_KEEP_DAYS', 30, days, 'days that an operation stays without a request'),
  operationsAccess: setting(
    'OPERATIONS_ACCESS',
    'local',
    oneOf(['local', 'all'] as const),
    'who may read that table: local, all',
  ),
  metricsMaxOperations: setting(
    'METRICS_MAX_OPERATIONS',
    0,
    integer(0, 10_000),
    'operations that get a series in /metrics',
  ),
  gatewayWaitMs: setting(
    'GATEWAY_WAIT_MS',
    100,
    integer(0, 3_600_000),
    'longest wait of a gateway request for the worker or Redis',
  ),
  requestTimeoutMs: setting(
    'REQUEST_TIMEOUT_MS',
    10_000,
    integer(100, 3_600_000),
    'time to send a request or read a reply',
  ),
  maxConnections: setting('MAX_CONNECTIONS', 0, integer(0, 1_000_000), 'open connections; 0 is no limit'),
  keepAliveMs: setting(
    'KEEP_ALIVE_MS',
    120_000,
    integer(100, 86_400_000),
    'time after which an idle connection is closed',
  ),
  shutdownDelayMs: setting('SHUTDOWN_DELAY_MS', 0, integer(0, 3_600_000), 'time to keep serving after SIGTERM'),
  shutdownTimeoutMs: setting(
    'SHUTDOWN_TIMEOUT_MS',
    5000,
    integer(100, 3_600_000),
    'time for requests to finish after that delay',
  ),
};

export type Config = { readonly [Name in keyof typeof SETTINGS]: (typeof SETTINGS)[Name]['fallback'] };

/** An empty variable counts as unset, because templates and compose files produce empty ones. */
export function readConfig(environment: NodeJS.ProcessEnv): Config {
  const entries = Object.entries(SETTINGS).map(([name, { variable, fallback, parse, expected, isSecret }]) => {
    const text = environment[variable]?.trim();
    const value = text ? parse(text) : fallback;
    const given = isSecret ? '' : `, not ${JSON.stringify(text)}`;
    if (value === undefined) throw new StartupError(`${variable} must be ${expected}${given}.`);
    return [name, value];
  });
  const config = Object.fromEntries(entries) as Config;
  if (config.metricsMaxOperations > 0 && config.operationsMax === 0) {
    throw new StartupError('METRICS_MAX_OPERATIONS needs the table of operations, but OPERATIONS_MAX is 0.');
  }
  if (ALGORITHMS[config.defaultAlgorithm].needsSchema && config.schemaPath === null) {
    throw new StartupError(`DEFAULT_ALGORITHM ${config.defaultAlgorithm} needs a schema. Set SCHEMA_PATH.`);
  }
  // A batch that is within MAX_BODY_BYTES is accepted, unless the receivers' own limit was set below that.
  if (environment[SETTINGS.outcomesMaxBytes.variable]?.trim()) return config;
  return { ...config, outcomesMaxBytes: Math.max(config.outcomesMaxBytes, config.maxBodyBytes) };
}
