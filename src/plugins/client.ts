/** The first prefix that has a `-name` header counts, as in the service. */
const HEADERS = ['apollographql-client', 'graphql-client', 'x-graphql-client'].map((prefix) => ({
  name: `${prefix}-name`,
  version: `${prefix}-version`,
}));
/** The service keeps no more than this. */
const MAX_LENGTH = 64;

/** Gives a header's value by its name in lower case. */
export type HeaderReader = (name: string) => unknown;

export interface ClientFields {
  readonly client_name?: string;
  readonly client_version?: string | undefined;
}

export function clientFields(header: HeaderReader): ClientFields {
  for (const { name, version } of HEADERS) {
    const client = textOf(header(name));
    if (client) return { client_name: client, client_version: textOf(header(version)) };
  }
  return {};
}

/** A browser cannot set a WebSocket's headers, so clients send them in the first message, bare or under `headers`. */
export function socketHeaders(upgradeHeaders: unknown, connectionParams: unknown): HeaderReader {
  return (name) =>
    property(upgradeHeaders, name) ??
    property(connectionParams, name) ??
    property(property(connectionParams, 'headers'), name);
}

function property(object: unknown, name: string): unknown {
  return (object as Record<string, unknown> | null | undefined)?.[name];
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' && value !== '-' ? value.slice(0, MAX_LENGTH) : undefined;
}
