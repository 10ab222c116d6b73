// The plugin for Apollo Server. The types name only what it uses, so that they need no particular version.

import { Attachment } from './attachment.js';
import { withSocketHooks } from './graphql-ws.js';
import { type Logger, type Operation, type PluginOptions, Tracker } from './tracker.js';

export type { PluginOptions, SignatureContext } from './tracker.js';

interface RequestContext {
  readonly request: {
    readonly operationName?: string | undefined;
    readonly http?: { readonly headers: { get(name: string): string | undefined } } | undefined;
  };
  readonly source?: string | undefined;
  readonly contextValue?: object;
  /** Apollo Server 3, the last to take graphql 15, has this name for it. Its `response` is the result itself. */
  readonly context?: object;
  readonly response: {
    readonly body?:
      | { kind: 'single'; singleResult: unknown }
      | { kind: 'incremental'; initialResult: unknown; subsequentResults: unknown }
      | undefined;
  };
}

export interface SignaturePlugin {
  serverWillStart(server: { logger: Logger }): Promise<{ serverWillStop(): Promise<void> }>;
  requestDidStart(request: RequestContext): Promise<{
    didResolveSource(): Promise<void>;
    willSendResponse(): Promise<void>;
  }>;
  unexpectedErrorProcessingRequest(event: { requestContext: RequestContext }): Promise<void>;
  /**
   * Apollo Server leaves WebSockets to graphql-ws, where no plugin runs. Pass that server's options through this:
   * `useServer(plugin.graphqlWs({ schema }), webSocketServer)`. Their type comes from `useServer`.
   */
  graphqlWs<Options extends object>(options: NoInfer<Options>): Options;
}

/** Signs each operation, and reports it to the service if there is a `url`. Throws for bad options. */
export function signaturePlugin(options?: PluginOptions): SignaturePlugin {
  const tracker = new Tracker(options);
  const operations = new Attachment<Operation>();
  return {
    async serverWillStart({ logger }) {
      tracker.logger = logger;
      return { serverWillStop: () => tracker.flush() };
    },
    async requestDidStart(requestContext) {
      const { request } = requestContext;
      const operation = tracker.start((name) => request.http?.headers.get(name));
      operations.set(requestContext, operation);
      return {
        async didResolveSource() {
          operation.identify(requestContext.source, request.operationName);
          const context = requestContext.contextValue ?? requestContext.context ?? {};
          Object.assign(context, { graphqlSignature: operation.signature });
        },
        async willSendResponse() {
          const { response } = requestContext;
          const { body } = response;
          if (body?.kind === 'incremental') {
            operation.add(body.initialResult);
            body.subsequentResults = operation.end(body.subsequentResults);
          } else {
            operation.end(body ? body.singleResult : response);
          }
        },
      };
    },
    async unexpectedErrorProcessingRequest({ requestContext }) {
      operations.get(requestContext)?.fail();
    },
    graphqlWs: (socketOptions) => withSocketHooks(tracker, socketOptions) as typeof socketOptions,
  };
}
