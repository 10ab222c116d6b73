# For Apollo Router 2, which starts with a coprocessor only under a GraphOS licence.
# A coprocessor cannot fail open: while the sidecar is down, the router fails its requests.
coprocessor:
  # With SOCKET_PATH, from Router 2.13: unix:///run/graphql-signature/socket?path=/gateway/apollo
  url: http://127.0.0.1:7070/gateway/apollo
  timeout: 1s
  supergraph:
    request:
      # No context: the sidecar needs none, and it holds the client's JWT claims. The router adds our entry without it.
      # Router 2.13.1 deletes the entries that a reply lacks only at response stages, where our reply has no context.
      body: true
      # To count by client, the sidecar needs the headers. The router then sends them all, credentials included.
      # headers: true

telemetry:
  instrumentation:
    spans:
      supergraph:
        attributes:
          graphql.signature:
            response_context: "graphql_signature::signature"
