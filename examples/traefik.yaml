# Dynamic configuration, for Traefik 3.3 or later.
# forwardAuth cannot fail open: while the sidecar is down, Traefik answers 500.
http:
  middlewares:
    graphql-signature:
      forwardAuth:
        address: http://127.0.0.1:7070/gateway/headers
        # No maxBodySize: past it, Traefik would refuse the client's request with 401.
        forwardBody: true
        authRequestHeaders: [Content-Type, Content-Encoding]
        authResponseHeaders:
          - x-graphql-signature
          - x-graphql-operation-type
          - x-graphql-operation-name
          - x-graphql-signature-error
  routers:
    graphql:
      rule: Path(`/graphql`)
      middlewares: [graphql-signature]
      service: graphql-server
  services:
    graphql-server:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:4000
