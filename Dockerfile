ARG BASE_IMAGE=node:24-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM ${BASE_IMAGE}
# The heap cap suits the default cache size. Raise both together.
ENV NODE_ENV=production HOST=0.0.0.0 NODE_OPTIONS=--max-old-space-size=256
# Without these, glibc keeps the buffers of a flood after they are freed. See scripts/start.sh.
ENV MALLOC_MMAP_THRESHOLD_=60000 MALLOC_ARENA_MAX=1
WORKDIR /app
COPY package.json LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# A new volume at /data takes this owner, so that the service can save its table of operations there.
RUN install -d -o 1000 -g 1000 /data
# A number, so that Kubernetes can verify runAsNonRoot.
USER 1000:1000
EXPOSE 7070
HEALTHCHECK --interval=10s --timeout=3s --start-period=5s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT || 7070}/healthz`).then((reply) => process.exit(reply.ok ? 0 : 1))"]
# No shell or npm in between, so that SIGTERM reaches the service. scripts/start.sh explains the flags.
CMD ["node", "--v8-pool-size=1", "--max-semi-space-size=8", "dist/main.js"]
