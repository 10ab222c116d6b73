import { socketHeaders } from './client.js';
import type { Operation, Tracker } from './tracker.js';

interface Connection {
  readonly connectionParams?: unknown;
  readonly extra?: { readonly request?: { readonly headers?: unknown } };
}

interface Payload {
  readonly query?: unknown;
  readonly operationName?: unknown;
}

interface Args {
  readonly document: unknown;
  readonly operationName?: unknown;
}

type Hook<Rest extends unknown[]> = (connection: Connection, id: string, payload: Payload, ...rest: Rest) => unknown;

interface Hooks {
  readonly context?: unknown;
  readonly onOperation?: Hook<[args: Args, result: unknown]>;
  readonly onError?: Hook<[errors: readonly unknown[]]>;
}

/** Adds our hooks to the options of a graphql-ws 6 server, and still calls the ones that they have. */
export function withSocketHooks(tracker: Tracker, options: Hooks): Hooks {
  const { context, onOperation, onError } = options;
  const operations = new WeakMap<Payload, Operation>();

  function operationOf({ extra, connectionParams }: Connection, payload: Payload): Operation {
    const operation =
      operations.get(payload) ?? tracker.start(socketHeaders(extra?.request?.headers, connectionParams));
    operations.set(payload, operation);
    return operation;
  }

  return {
    ...options,
    async context(connection: Connection, id: string, payload: Payload, args: Args) {
      const { signature } = operationOf(connection, payload).identify(args.document, args.operationName);
      const value = (await (typeof context === 'function' ? context(connection, id, payload, args) : context)) ?? {};
      // Operations may share one object, so each gets a copy, as Apollo Server makes one.
      return Object.assign(Object.create(Object.getPrototypeOf(value)), value, { graphqlSignature: signature });
    },
    async onOperation(connection, id, payload, args, result) {
      const operation = operationOf(connection, payload).identify(args.document, args.operationName);
      return operation.end((await onOperation?.(connection, id, payload, args, result)) ?? result);
    },
    onError(connection, id, payload, errors) {
      operationOf(connection, payload).identify(payload.query, payload.operationName).end({ errors });
      return onError?.(connection, id, payload, errors);
    },
  };
}
