apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
spec:
  replicas: 2
  selector:
    matchLabels: { app: gateway }
  template:
    metadata:
      # The alert GraphqlSignatureDown finds the pod by the second label, whatever its job is called.
      labels: { app: gateway, graphql-signature: sidecar }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "7070"
    spec:
      # Kubernetes would otherwise set variables for each Service in the namespace. One named `syslog` would give
      # SYSLOG_PORT=udp://…, which is not a valid setting, so the sidecar and with it the pod would not start.
      enableServiceLinks: false
      # With the containers' own settings, this meets the restricted Pod Security level.
      securityContext:
        seccompProfile: { type: RuntimeDefault }
      # A native sidecar (Kubernetes 1.29 or later) starts before the gateway and stops after it.
      initContainers:
        - name: graphql-signature
          restartPolicy: Always
          # Built from the Dockerfile and pushed where your cluster can pull it.
          image: graphql-signature:0.4.0
          env:
            # A client sends a persisted query's text to one replica only. Without Redis, the others cannot give its
            # signature. Remove this if your clients always send the text, or if you have a manifest.
            - name: REDIS_URL
              valueFrom:
                secretKeyRef: { name: graphql-signature, key: redis-url }
            # Memory grows with the connections, and a flood on this many fits in the limit below.
            - { name: MAX_CONNECTIONS, value: "1000" }
          ports:
            - { name: signature, containerPort: 7070 }
          startupProbe:
            httpGet: { path: /readyz, port: 7070 }
            periodSeconds: 1
            failureThreshold: 30
          livenessProbe:
            httpGet: { path: /healthz, port: 7070 }
            timeoutSeconds: 3
          # Remove this one if the gateway fails open, so that the pod keeps its traffic without the sidecar.
          readinessProbe:
            httpGet: { path: /readyz, port: 7070 }
            timeoutSeconds: 3
          resources:
            # No CPU limit: throttling would delay the gateway's requests.
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 768Mi }
          securityContext: &restricted
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
      containers:
        # Your gateway, which reaches the sidecar at 127.0.0.1:7070.
        - name: gateway
          image: your-gateway
          ports:
            - { name: http, containerPort: 8080 }
          securityContext: *restricted
