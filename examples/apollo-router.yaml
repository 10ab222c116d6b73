# For Apollo Router 2, which starts with a coprocessor only under a GraphOS licence.
# A coprocessor cannot fail open: while the sidecar is down, the router fails its requests.
coprocessor:
  # With SOCKET_PATH, from Router 2.13: unix:///run/graphql-signature/socket?path=/gateway/apollo
  url: http://127.0.0.1:7070/gateway/apollo
  timeout: 1s
  supergraph:
    request:
      body: true
      # These two entries let the sidecar count by client. The whole context would include the client's JWT claims,
      # and `headers: true` its credentials. The router accepts our entry although it is not in this list.
      context:
        selective:
          - apollo::telemetry::client_name
          - apollo::telemetry::client_version

telemetry:
  instrumentation:
    spans:
      supergraph:
        attributes:
          graphql.signature:
            response_context: "graphql_signature::signature"
