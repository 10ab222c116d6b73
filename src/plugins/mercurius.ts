// The plugin for Mercurius. The types name only what it uses, so that they need no particular version.

import { type HeaderReader, socketHeaders } from './client.js';
import type { ParsedDocument } from './documents.js';
import { type Logger, type PluginOptions, type SignatureContext, Tracker } from './tracker.js';

export type { PluginOptions, SignatureContext } from './tracker.js';

interface App {
  readonly log: Logger;
  addHook(name: 'onClose', hook: () => Promise<void>): unknown;
}

interface Context extends SignatureContext {
  readonly reply?: { readonly request?: { readonly headers?: unknown } };
  /** These two are set inside a WebSocket. */
  readonly request?: { readonly headers?: unknown };
  readonly _connectionInit?: unknown;
}

type RunArguments = [source: unknown, context?: Context | null, variables?: unknown, operationName?: unknown];

interface Mercurius {
  (...args: RunArguments): Promise<unknown>;
  addHook(
    name: 'preSubscriptionExecution',
    hook: (schema: unknown, document: ParsedDocument, context: Context) => Promise<void>,
  ): void;
}

/** Signs each operation, and reports it to the service if there is a `url`. Register it after Mercurius. */
export default async function signatures(app: App, options: PluginOptions): Promise<void> {
  const owner = ownerOfMercurius(app);
  const tracker = new Tracker(options);
  tracker.logger = app.log;
  app.addHook('onClose', () => tracker.flush());

  // Mercurius's hooks are told neither the operation's name nor of a failed validation. But every query and mutation
  // goes through `app.graphql`, so that is wrapped. A proxy keeps the function's properties, such as `schema`, live.
  owner.graphql = new Proxy(owner.graphql, {
    async apply(run, self, [source, given, variables, operationName]: RunArguments) {
      const context = given ?? {};
      const operation = tracker.start(headersOf(context)).identify(source, operationName);
      if (!operation.signature) operation.identify(parseJson(source), operationName);
      context.graphqlSignature = operation.signature;
      try {
        return operation.end(await run.call(self, source, context, variables, operationName));
      } catch (error) {
        operation.fail();
        throw error;
      }
    },
  });

  // Mercurius shows no hook whether a subscription started well, so it is counted with no outcome.
  owner.graphql.addHook('preSubscriptionExecution', async (_schema, document, context) => {
    const names = subscriptionNames(document);
    // Nor does it say which of several subscriptions runs.
    if (names.length !== 1) return tracker.reporter?.addDropped();
    const operation = tracker.start(headersOf(context)).identify(document, names[0]);
    context.graphqlSignature = operation.signature;
    operation.endUntimed();
  });
}

// This is what fastify-plugin does: it keeps Fastify from giving the plugin a scope of its own.
Object.assign(signatures, {
  [Symbol.for('skip-override')]: true,
  [Symbol.for('fastify.display-name')]: 'graphql-signature',
});

/** Fastify's scopes inherit from each other, and the routes use the function of the scope that Mercurius is in. */
function ownerOfMercurius(app: object): { graphql: Mercurius } {
  for (let scope = app; scope; scope = Object.getPrototypeOf(scope))
    if (Object.hasOwn(scope, 'graphql')) return scope as { graphql: Mercurius };
  throw new Error('graphql-signature: Register this plugin after Mercurius.');
}

function headersOf({ reply, request, _connectionInit }: Context): HeaderReader {
  return socketHeaders((reply?.request ?? request)?.headers, _connectionInit);
}

/** Mercurius also runs a parsed document that was sent as JSON in place of the text. */
function parseJson(source: unknown): unknown {
  try {
    return typeof source === 'string' ? { ...JSON.parse(source) } : undefined;
  } catch {
    return undefined;
  }
}

function subscriptionNames({ definitions }: ParsedDocument): (string | undefined)[] {
  const operations = definitions as readonly { kind: string; operation?: string; name?: { value: string } }[];
  return operations.filter(({ operation }) => operation === 'subscription').map(({ name }) => name?.value);
}
