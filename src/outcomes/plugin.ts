import { fastifyPlugin } from 'fastify-plugin';
import type { Metrics } from '../core/http/metrics.js';
import { keysOf } from '../traffic/causes.js';
import { REJECTION_CAUSES } from './batch.js';
import { OutcomeReceiver, SOURCES } from './receiver.js';
import { otlpLogsRoute } from './routes/otlp-logs.js';
import { outcomesRoute } from './routes/outcomes.js';
import { listenForSyslog } from './syslog.js';

declare module 'fastify' {
  interface FastifyInstance {
    /** Undefined without `SYSLOG_PORT`. */
    readonly syslogAddress: string | undefined;
  }
}

interface OutcomesOptions {
  readonly outcomesMaxBytes: number;
  readonly host: string;
  readonly syslogPort: number | null;
}

/** Receives records of how requests ended, at /outcomes, at /v1/logs and by syslog. */
export const outcomesPlugin = fastifyPlugin<OutcomesOptions>(
  async (app, { outcomesMaxBytes: maxBatchBytes, host, syslogPort: port }) => {
    const { traffic, signatureLog } = app;
    const { signerOptions, extensions, errors, metrics } = app.core;
    const outcomes = new OutcomeReceiver({
      signerOptions,
      maxBatchBytes,
      extensions,
      errors,
      traffic,
      signatureLog,
    });
    app.addHook('onClose', () => outcomes.close());
    app.register(outcomesRoute, { outcomes, maxBatchBytes });
    app.register(otlpLogsRoute, { outcomes, maxBatchBytes });
    addMetrics(metrics, outcomes);
    if (port === null) return;
    const syslog = await listenForSyslog({ host, port, outcomes, errors });
    app.decorate('syslogAddress', syslog.address);
    app.addHook('onClose', async () => syslog.close());
  },
  { name: 'outcomes', dependencies: ['traffic'] },
);

function addMetrics(metrics: Metrics, outcomes: OutcomeReceiver): void {
  const help = 'Log records, as accepted or by why they added nothing.';
  metrics.labelledCounter('outcome_records_total', help, ['source', 'result'], (counter) => {
    for (const source of SOURCES) {
      const { accepted, rejectedBy } = outcomes.counts[source];
      counter.inc({ source, result: 'Accepted' }, accepted);
      for (const result of keysOf(REJECTION_CAUSES)) counter.inc({ source, result }, rejectedBy[result] ?? 0);
    }
  });
  const refusedHelp = 'Batches of log records that were refused whole.';
  metrics.counterBy('source', 'outcome_batches_refused_total', refusedHelp, () => outcomes.refusedBatches);
}
