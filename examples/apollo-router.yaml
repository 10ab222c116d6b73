# For Apollo Router 2. A coprocessor cannot fail open: while the sidecar is down, the router fails its requests.
coprocessor:
  url: http://127.0.0.1:7070/gateway/apollo
  timeout: 1s
  supergraph:
    request:
      body: true
      # Some versions delete the entries that a reply lacks, even those they did not send.
      context: all

telemetry:
  instrumentation:
    spans:
      supergraph:
        attributes:
          graphql.signature:
            response_context: "graphql_signature::signature"
