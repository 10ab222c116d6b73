groups:
  - name: graphql-signature
    rules:
      - alert: GraphqlSignatureDown
        # By its job, by the Kubernetes manifest's label, or by having been this service within the hour.
        expr: >
          (
            up{job="graphql-signature"}
            or up{graphql_signature="sidecar"}
            or up and on (job, instance) last_over_time(graphql_signature_build_info[1h])
          ) == 0
        for: 2m
        annotations:
          summary: "{{ $labels.instance }} does not answer."
      - alert: GraphqlSignatureInternalErrors
        expr: increase(graphql_signature_errors_total{code="InternalError"}[10m]) > 0
        annotations:
          summary: "{{ $labels.instance }} has hit a bug. Its log has the stack."
      - alert: GraphqlSignatureSlow
        expr: >
          histogram_quantile(0.99, sum by (instance, le) (
            rate(graphql_signature_request_duration_seconds_bucket{route=~"/signature|/normalize|/gateway/.*"}[5m])
          )) > 0.05
        for: 10m
        annotations:
          summary: "{{ $labels.instance }} takes over 50 ms for one request in a hundred."
      - alert: GraphqlSignatureLimitsHit
        expr: sum by (instance) (rate(graphql_signature_errors_total{code=~"LimitExceeded|BodyTooLarge"}[5m])) > 1
        for: 10m
        annotations:
          summary: "{{ $labels.instance }} keeps refusing oversized operations: an attack, or a limit set too low."
      - alert: GraphqlSignatureOverloaded
        expr: sum by (instance) (rate(graphql_signature_errors_total{code="Overloaded"}[5m])) > 0.1
        for: 5m
        annotations:
          summary: "{{ $labels.instance }} leaves large requests unsigned: a flood, or too few replicas."
      - alert: GraphqlSignatureRedisDown
        expr: graphql_signature_redis_up == 0
        for: 5m
        annotations:
          summary: "{{ $labels.instance }} cannot reach Redis, so it shares nothing with other replicas. Its log has the cause."
      - alert: GraphqlSignatureRedisWritesFailing
        expr: rate(graphql_signature_redis_writes_total{outcome="error"}[5m]) > 0
        for: 10m
        annotations:
          summary: "Redis keeps refusing the writes of {{ $labels.instance }}. Its log has the cause."

  # These need METRICS_MAX_OPERATIONS and reported outcomes. Change the links' address to your own.
  - name: graphql-operations
    rules:
      - alert: GraphqlOperationFailing
        # Over one request in twenty fails, and over one a minute.
        expr: >
          sum by (signature) (rate(graphql_signature_operation_failures_total[5m]))
            / sum by (signature) (rate(graphql_signature_operations_total[5m])) > 0.05
          and sum by (signature) (rate(graphql_signature_operation_failures_total[5m])) > 1 / 60
        for: 5m
        annotations:
          summary: "{{ $value | humanizePercentage }} of an operation's requests fail."
          link: "http://127.0.0.1:7070/traffic?signature={{ $labels.signature }}"
      - alert: GraphqlOperationSlower
        # The mean duration has doubled within an hour, for an operation with over one request in ten seconds.
        expr: >
          (
            sum by (signature) (rate(graphql_signature_operation_duration_seconds_sum[10m]))
              / sum by (signature) (rate(graphql_signature_operation_duration_seconds_count[10m]))
          ) / (
            sum by (signature) (rate(graphql_signature_operation_duration_seconds_sum[10m] offset 1h))
              / sum by (signature) (rate(graphql_signature_operation_duration_seconds_count[10m] offset 1h))
          ) > 2
          and sum by (signature) (rate(graphql_signature_operation_duration_seconds_count[10m])) > 0.1
        for: 10m
        annotations:
          summary: 'An operation takes {{ $value | printf "%.1f" }} times as long as an hour ago.'
          link: "http://127.0.0.1:7070/traffic?signature={{ $labels.signature }}"
