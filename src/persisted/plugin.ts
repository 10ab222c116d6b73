import { fastifyPlugin } from 'fastify-plugin';
import type { Metrics } from '../core/http/metrics.js';
import { asStartupError } from '../util/startup-error.js';
import { WatchedManifests } from './manifests.js';
import { PersistedQueries } from './persisted-queries.js';

interface PersistedOptions {
  readonly persistedDocuments: string | null;
  readonly persistedMaxBytes: number;
  readonly gatewayWaitMs: number;
}

/** Lets the signing routes answer a request that has an id in place of its document. */
export const persistedPlugin = fastifyPlugin<PersistedOptions>(
  async (app, { persistedDocuments, persistedMaxBytes: apqMaxBytes, gatewayWaitMs }) => {
    const { log, metrics, extensions, signerOptions } = app.core;
    const manifests = persistedDocuments === null ? undefined : new WatchedManifests(persistedDocuments, log);
    app.addHook('onClose', async () => manifests?.close());
    await manifests?.start().catch(asStartupError('PERSISTED_DOCUMENTS'));
    const shared = app.redis && new (await import('./shared-results.js')).SharedResults(app.redis, gatewayWaitMs);
    const persisted = new PersistedQueries({
      manifests,
      shared,
      apqMaxBytes,
      maxBodyBytes: signerOptions.maxBodyBytes,
    });
    extensions.persisted = persisted;
    addMetrics(metrics, persisted);
  },
  { name: 'persisted', dependencies: ['redis'] },
);

function addMetrics(metrics: Metrics, persisted: PersistedQueries): void {
  const read = persisted.statistics.bind(persisted);
  const help = 'Look-ups of ids that came without text. One in Redis is skipped when too many are waiting.';
  metrics.labelledCounter('persisted_lookups_total', help, ['source', 'outcome'], (counter) => {
    for (const [source, counts] of Object.entries(read().lookups)) {
      for (const [outcome, count] of Object.entries(counts)) counter.inc({ source, outcome }, count);
    }
  });
  metrics.gauge('persisted_bytes', 'Size of the automatic persisted queries in memory.', () => read().apqBytes);
  metrics.gauge('manifest_documents', 'Documents that the manifests list.', () => read().manifestDocuments);
}
