// The plugin for GraphQL Yoga. The types name only what it uses, so that they need no particular version.
//
// Yoga's own hooks follow an HTTP request, even one that a cache answers. An operation inside a WebSocket passes only
// through Envelop's hooks, which are `onValidate`, `onExecute` and `onSubscribe`.

import { Attachment } from './attachment.js';
import { type HeaderReader, socketHeaders } from './client.js';
import { type Logger, type Operation, type PluginOptions, Tracker } from './tracker.js';

export type { PluginOptions, SignatureContext } from './tracker.js';

interface Params {
  readonly query?: unknown;
  readonly operationName?: unknown;
}

interface FetchRequest {
  readonly headers: { get?(name: string): unknown };
}

/** What Yoga's recipes for graphql-ws and graphql-sse put in the context. */
interface SocketContext {
  readonly params?: Params;
  readonly request?: Partial<FetchRequest>;
  readonly req?: { readonly headers?: unknown };
  readonly extra?: { readonly request?: { readonly headers?: unknown } };
  readonly connectionParams?: unknown;
}

interface ParamsEvent {
  readonly params: Params;
  readonly request: FetchRequest;
  readonly context: object;
}

interface ResultEvent {
  readonly result: unknown;
  setResult(result: never): void;
}

interface RunEvent {
  readonly args: { readonly document: unknown; readonly operationName?: unknown; readonly contextValue: object };
}

export interface SignaturePlugin {
  onPluginInit(event: { plugins: object[] }): void;
  onYogaInit(event: { yoga: { logger: Logger } }): void;
  onParams(event: ParamsEvent): void;
  onValidate(event: {
    context: object;
    params: { documentAST: unknown };
  }): ((event: { result: readonly unknown[] }) => void) | undefined;
  onExecute(event: RunEvent): { onExecuteDone(event: ResultEvent): void } | undefined;
  onSubscribe(event: RunEvent): { onSubscribeResult(event: ResultEvent): void } | undefined;
  onExecutionResult(event: ResultEvent & { context: object }): void;
  onDispose(): Promise<void>;
}

/** Signs each operation, and reports it to the service if there is a `url`. Throws for bad options. */
export function useSignature(options?: PluginOptions): SignaturePlugin {
  const tracker = new Tracker(options);
  const httpOperations = new Attachment<Operation>();

  /** Returns the operation if Envelop's hooks must end it. */
  function startRunning({ args: { document, operationName, contextValue } }: RunEvent): Operation | undefined {
    const overHttp = httpOperations.get(contextValue);
    const operation = overHttp ?? tracker.start(headersOf(contextValue));
    identify(operation, contextValue, { query: document, operationName });
    return overHttp ? undefined : operation;
  }

  return {
    onPluginInit({ plugins }) {
      // Any other plugin may supply the text of a persisted query, so the text is read after them all.
      plugins.push({
        onParams: ({ params, context }: ParamsEvent) => identify(httpOperations.get(context), context, params),
      });
    },
    onYogaInit({ yoga }) {
      tracker.logger = yoga.logger;
    },
    onParams({ request, context }) {
      httpOperations.set(
        context,
        tracker.start((name) => request.headers.get?.(name)),
      );
    },
    onValidate({ context, params: { documentAST } }) {
      const overHttp = httpOperations.get(context);
      if (overHttp?.signature) return undefined;
      return ({ result: errors }) => {
        if (errors.length === 0) return;
        const operation = overHttp ?? tracker.start(headersOf(context));
        operation.identify(documentAST, (context as SocketContext).params?.operationName).end({ errors });
      };
    },
    onExecute(event) {
      const operation = startRunning(event);
      return operation && { onExecuteDone: (done) => end(operation, done) };
    },
    onSubscribe(event) {
      const operation = startRunning(event);
      return operation && { onSubscribeResult: (done) => end(operation, done) };
    },
    onExecutionResult(event) {
      end(httpOperations.get(event.context), event);
    },
    onDispose: () => tracker.flush(),
  };
}

function identify(operation: Operation | undefined, context: object | undefined, params: Params): void {
  const graphqlSignature = operation?.identify(params.query, params.operationName).signature;
  if (context) Object.assign(context, { graphqlSignature });
}

function end(operation: Operation | undefined, { result, setResult }: ResultEvent): void {
  const followed = operation ? operation.end(result) : result;
  if (followed !== result) setResult(followed as never);
}

function headersOf({ request, req, extra, connectionParams }: SocketContext = {}): HeaderReader {
  const fromSocket = socketHeaders((extra?.request ?? req)?.headers, connectionParams);
  return (name) => request?.headers?.get?.(name) ?? fromSocket(name);
}
