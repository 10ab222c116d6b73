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
                # For subscriptions: a WebSocket is passed through, and a quiet stream stays open.
                upgrade_configs: [{ upgrade_type: websocket }]
                stream_idle_timeout: 3600s
                # Or x_graphql_signature would forge our header for a CGI, WSGI or PHP server.
                common_http_protocol_options: { headers_with_underscores_action: DROP_HEADER }
                # Or //graphql and /a/../graphql would miss the GraphQL route.
                normalize_path: true
                merge_slashes: true
                # This tells the sidecar each GraphQL request's duration, status and client, in the background.
                access_log:
                  - name: envoy.access_loggers.open_telemetry
                    filter:
                      extension_filter:
                        name: envoy.access_loggers.extension_filters.cel
                        typed_config:
                          "@type": type.googleapis.com/envoy.extensions.access_loggers.filters.cel.v3.ExpressionFilter
                          expression: xds.route_name == 'graphql'
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.access_loggers.open_telemetry.v3.OpenTelemetryAccessLogConfig
                      http_service:
                        http_uri: { uri: "http://127.0.0.1:7070/v1/logs", cluster: graphql_signature, timeout: 5s }
                      attributes:
                        values:
                          - { key: graphql_signature, value: { string_value: "%REQ(x-graphql-signature)%" } }
                          - key: graphql_signature_error
                            value: { string_value: "%REQ(x-graphql-signature-error)%" }
                          - { key: status, value: { string_value: "%RESPONSE_CODE%" } }
                          - { key: duration_us, value: { string_value: "%COMMON_DURATION(DS_RX_BEG:DS_TX_END:us)%" } }
                          - key: apollographql_client_name
                            value: { string_value: "%REQ(apollographql-client-name):64%" }
                          - key: apollographql_client_version
                            value: { string_value: "%REQ(apollographql-client-version):64%" }
                          - key: graphql_client_name
                            value: { string_value: "%REQ(graphql-client-name):64%" }
                          - key: graphql_client_version
                            value: { string_value: "%REQ(graphql-client-version):64%" }
                          - key: x_graphql_client_name
                            value: { string_value: "%REQ(x-graphql-client-name):64%" }
                          - key: x_graphql_client_version
                            value: { string_value: "%REQ(x-graphql-client-version):64%" }
                route_config:
                  virtual_hosts:
                    - name: graphql
                      domains: ["*"]
                      routes:
                        - name: graphql
                          # THE GRAPHQL PATHS. Match every path on which your server runs operations, because the
                          # sidecar sees no others.
                          match: { safe_regex: { regex: "(?i)/graphql(/.*)?" } }
                          # The default would end a stream of events after 15 s. So set a timeout on your server.
                          route: { cluster: graphql_server, timeout: 0s }
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              check_settings: {}
                            # These values stand when the sidecar does not answer.
                            envoy.filters.http.header_mutation:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.header_mutation.v3.HeaderMutationPerRoute
                              mutations:
                                request_mutations:
                                  - append: { header: { key: x-graphql-signature, value: "-" } }
                                  - append: { header: { key: x-graphql-operation-type, value: "-" } }
                                  - append: { header: { key: x-graphql-operation-name, value: "-" } }
                                  - append: { header: { key: x-graphql-signature-error, value: Unavailable } }
                        # The rest of the site.
                        - match: { prefix: / }
                          route: { cluster: graphql_server }
                http_filters:
                  # This removes forged headers on every route.
                  - name: envoy.filters.http.header_mutation
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.header_mutation.v3.HeaderMutation
                      mutations:
                        request_mutations:
                          # PHP also reads a dot in a header's name as a hyphen.
                          - remove_on_match:
                              key_matcher:
                                safe_regex:
                                  {
                                    regex: "x[^a-z0-9]graphql[^a-z0-9](signature|operation[^a-z0-9](type|name)|signature[^a-z0-9]error)",
                                  }
                  - name: envoy.filters.http.ext_authz
                    # Only the GraphQL route turns it on.
                    disabled: true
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
                          - suffix: graphql-client-name
                          - suffix: graphql-client-version
                      # Envoy would send this one whatever is allowed.
                      disallowed_headers:
                        patterns:
                          - exact: authorization
                      http_service:
                        server_uri:
                          uri: http://127.0.0.1:7070
                          cluster: graphql_signature
                          timeout: 0.5s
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
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          # Below the sidecar's KEEP_ALIVE_MS, so that Envoy is the one to close.
          common_http_protocol_options: { idle_timeout: 60s }
          explicit_http_config: { http_protocol_options: {} }
      load_assignment:
        cluster_name: graphql_signature
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: 127.0.0.1, port_value: 7070 }
