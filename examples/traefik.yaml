# Dynamic configuration, for Traefik 3.7, beside traefik-static.yaml.
# forwardAuth cannot fail open, and waits 30 s for a hung service. So it calls a second router of Traefik's own,
# which waits half a second and turns any failure into a 200.
# A failover service would not do. By health check it fails requests until the next check, and by status it would
# send a mutation twice when the server itself answers 500.
http:
  routers:
    graphql:
      entryPoints: [web]
      # THE GRAPHQL PATHS. Match every path on which your server runs operations, because the sidecar sees no others.
      rule: PathRegexp(`(?i)^/graphql(/|$)`)
      observability: { accessLogs: true }
    # forwardAuth allocates its whole maxBodySize for each request, which takes about 4 ms for 32 MiB.
    # So bodies under 100 KB have a router of their own. A body of unknown length counts as large.
    graphql-small:
      parentRefs: [graphql]
      rule: Method(`GET`) || Method(`OPTIONS`) || HeaderRegexp(`Content-Length`, `^[0-9]{1,5}$`)
      middlewares: [graphql-signature]
      service: graphql-server
    graphql-large:
      parentRefs: [graphql]
      rule: PathPrefix(`/`)
      middlewares: [graphql-signature-large]
      service: graphql-server
    # The rest of the site. Give each router of your own this middleware.
    site:
      entryPoints: [web]
      rule: PathPrefix(`/`)
      priority: 1
      middlewares: [remove-forged-headers]
      service: graphql-server
    graphql-signature:
      entryPoints: [signature]
      rule: Path(`/gateway/headers`)
      middlewares: [fail-open]
      service: graphql-signature

  middlewares:
    graphql-signature:
      forwardAuth: &sidecar
        address: http://127.0.0.1:7071/gateway/headers
        trustForwardHeader: false
        forwardBody: true
        maxBodySize: 100000
        maxResponseBodySize: 4096
        authRequestHeaders:
          - Content-Type
          - Content-Encoding
          - apollographql-client-name
          - apollographql-client-version
          - graphql-client-name
          - graphql-client-version
          - x-graphql-client-name
          - x-graphql-client-version
        authResponseHeaders:
          - x-graphql-signature
          - x-graphql-operation-type
          - x-graphql-operation-name
          - x-graphql-signature-error
    graphql-signature-large:
      forwardAuth:
        <<: *sidecar
        # Traefik holds a body in memory, and refuses a larger one with 401.
        maxBodySize: 33554432
    remove-forged-headers:
      headers:
        customRequestHeaders:
          x-graphql-signature: ""
          x-graphql-operation-type: ""
          x-graphql-operation-name: ""
          x-graphql-signature-error: ""
    fail-open:
      errors:
        status: ["400-599"]
        statusRewrites:
          "400-599": 200
        service: unavailable
        query: /
    unavailable:
      headers:
        customResponseHeaders:
          x-graphql-signature: "-"
          x-graphql-operation-type: "-"
          x-graphql-operation-name: "-"
          x-graphql-signature-error: Unavailable

  services:
    graphql-server:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:4000
    graphql-signature:
      loadBalancer:
        serversTransport: graphql-signature
        servers:
          - url: http://127.0.0.1:7070
    unavailable:
      middlewares: [unavailable]
      weighted:
        services:
          - name: noop@internal

  serversTransports:
    graphql-signature:
      forwardingTimeouts:
        dialTimeout: 100ms
        responseHeaderTimeout: 500ms
