services:
  graphql-signature:
    build: .
    # The service has no authentication, so it is published on loopback only.
    ports: ["127.0.0.1:7070:7070"]
    environment:
      # From inside the container, the host's own browser is no local peer.
      OPERATIONS_ACCESS: all
      REDIS_URL: ${REDIS_URL:-}
      OPERATIONS_PATH: /data/operations.json
    volumes: ["operations:/data"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  # docker compose --profile monitoring up
  prometheus:
    profiles: [monitoring]
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./examples/prometheus:/etc/prometheus:ro"]
    depends_on: [graphql-signature]

  # REDIS_URL=redis://redis docker compose --profile redis up
  redis:
    profiles: [redis]
    image: redis:7.4-alpine
    command: [redis-server, --appendonly, "yes", --maxmemory, 256mb, --maxmemory-policy, volatile-lfu]
    volumes: ["redis:/data"]
    restart: unless-stopped

volumes:
  operations:
  redis:
