static_resources:
  listeners:
    - name: graphql
      address:
        socket_address: { address: 0.0.0.0, port_value: 8080 }
      # Above max_request_bytes, so that buffering for the sidecar never causes a 413.
      per_connection_buffer_limit_bytes: 4194304
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: graphql
                route_config:
                  virtual_hosts:
                    - name: graphql
                      domains: ["*"]
                      routes:
                        - match: { prefix: / }
                          route: { cluster: graphql_server }
                http_filters:
                  # When the sidecar is down nothing overwrites a forged header, so remove them first.
                  - name: envoy.filters.http.header_mutation
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.header_mutation.v3.HeaderMutation
                      mutations:
                        request_mutations:
                          - remove: x-graphql-signature
                          - remove: x-graphql-operation-type
                          - remove: x-graphql-operation-name
                          - remove: x-graphql-signature-error
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      transport_api_version: V3
                      failure_mode_allow: true
                      with_request_body:
                        max_request_bytes: 2097152
                        allow_partial_message: true
                      allowed_headers:
                        patterns:
                          - exact: content-type
                          - exact: content-encoding
                      http_service:
                        server_uri:
                          uri: http://127.0.0.1:7070
                          cluster: graphql_signature
                          timeout: 0.25s
                        path_prefix: /gateway/headers
                        authorization_response:
                          allowed_upstream_headers:
                            patterns:
                              - prefix: x-graphql-
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
  clusters:
    - name: graphql_server
      load_assignment:
        cluster_name: graphql_server
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: 127.0.0.1, port_value: 4000 }
    - name: graphql_signature
      connect_timeout: 0.1s
      load_assignment:
        cluster_name: graphql_signature
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: 127.0.0.1, port_value: 7070 }
