// The client application that sent a request, as it names itself.

/** Longer names and versions are cut. */
export const MAX_CLIENT_TEXT_LENGTH = 64;

/** Each prefix has a `-name` and a `-version` header. The first that has a name counts. */
export const CLIENT_HEADERS = ['apollographql-client', 'graphql-client', 'x-graphql-client'].map((prefix) => ({
  name: `${prefix}-name`,
  version: `${prefix}-version`,
}));

export interface Client {
  readonly name: string;
  readonly version: string | null;
}

/** Gives undefined without a name. Access logs write a dash for a missing header. */
export function clientOf(name: string | undefined, version: string | undefined): Client | undefined {
  const cleanName = clean(name);
  return cleanName === null ? undefined : { name: cleanName, version: clean(version) };
}

export function clientFromHeaders(header: (name: string) => string | undefined): Client | undefined {
  for (const { name, version } of CLIENT_HEADERS) {
    const value = header(name);
    const client = value ? clientOf(value, header(version)) : undefined;
    if (client) return client;
  }
  return undefined;
}

/** This is a caller's text, and it is saved and printed. So control characters and broken surrogates are replaced. */
function clean(text = ''): string | null {
  const cut = text.slice(0, MAX_CLIENT_TEXT_LENGTH).trim();
  return cut === '' || cut === '-' ? null : cut.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/gu, '\uFFFD');
}
