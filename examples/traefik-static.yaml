# Static configuration: traefik --configFile=traefik-static.yaml
entryPoints:
  web:
    address: 0.0.0.0:8080
    http: &strict # Or x_graphql_signature would forge our header for a CGI, WSGI or PHP server.
      aliasHeadersStrategy: delete
    # Only the GraphQL router turns the log on, so the sidecar hears of no other request.
    observability: &unlogged { accessLogs: false }
  # Traefik calls the sidecar through itself, here: see traefik.yaml.
  signature:
    address: 127.0.0.1:7071
    http: *strict
    observability: *unlogged
    forwardedHeaders:
      trustedIPs: [127.0.0.1]

# This tells the sidecar each request's duration, status and client, in the background.
experimental:
  otlpLogs: true
accessLog:
  # Set dualOutput to keep the log on standard output too.
  otlp:
    http:
      endpoint: http://127.0.0.1:7070/v1/logs
  # A URL can hold a document and its variables, so only these fields are sent.
  fields:
    defaultMode: drop
    names: { Duration: keep, DownstreamStatus: keep }
    headers:
      names:
        X-Graphql-Signature: keep
        X-Graphql-Signature-Error: keep
        Apollographql-Client-Name: keep
        Apollographql-Client-Version: keep
        Graphql-Client-Name: keep
        Graphql-Client-Version: keep
        X-Graphql-Client-Name: keep
        X-Graphql-Client-Version: keep

providers:
  file:
    filename: /etc/traefik/traefik.yaml
