# Static configuration: traefik --configFile=traefik-static.yaml
entryPoints:
  web:
    address: 0.0.0.0:8080
    http: &strict # Or x_graphql_signature would forge our header for a CGI, WSGI or PHP server.
      aliasHeadersStrategy: delete
  # Traefik calls the sidecar through itself, here: see traefik.yaml.
  signature:
    address: 127.0.0.1:7071
    http: *strict
    forwardedHeaders:
      trustedIPs: [127.0.0.1]

providers:
  file:
    filename: /etc/traefik/traefik.yaml
