// A GraphQL Yoga plugin that reports each operation to graphql-signature in the background, with no gateway:
//   createYoga({ schema, plugins: [reportOutcomes('http://127.0.0.1:7070')] })

const MAX_BATCH_LENGTH = 500_000;

export function reportOutcomes(serviceUrl) {
  let batch = '';
  const flush = () => {
    // A request must never fail because its report did.
    if (batch)
      fetch(`${serviceUrl}/outcomes`, { method: 'POST', body: batch, signal: AbortSignal.timeout(5000) })
        .then((reply) => reply.text())
        .catch(() => {});
    batch = '';
  };
  setInterval(flush, 1000).unref();

  return {
    onExecute({ args: { contextValue } }) {
      const startedAt = performance.now();
      const { params, request } = contextValue;
      return {
        onExecuteDone({ result }) {
          const record = {
            // Behind a gateway, send `graphql_signature` from its header in place of these two.
            query: params.query,
            operationName: params.operationName,
            duration_ms: performance.now() - startedAt,
            errors: result.errors?.length ?? 0,
            client_name: request.headers.get('apollographql-client-name'),
            client_version: request.headers.get('apollographql-client-version'),
          };
          batch += `${JSON.stringify(record)}\n`;
          if (batch.length > MAX_BATCH_LENGTH) flush();
        },
      };
    },
  };
}
