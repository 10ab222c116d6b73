// The one place that knows all features. Each plugin reads its own settings from the configuration.

import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import type { Config } from '../config.js';
import { type CoreOptions, createCoreApp } from '../core/app.js';
import { gatewaysPlugin } from '../gateways/plugin.js';
import { outcomesPlugin } from '../outcomes/plugin.js';
import { persistedPlugin } from '../persisted/plugin.js';
import { redisPlugin } from '../redis/plugin.js';
import { schemaPlugin } from '../schema/plugin.js';
import { trafficPlugin } from '../traffic/plugin.js';
import { docsRoutes } from './docs.js';
import { pageRoutes } from './pages.js';

/** The plugins start in this order when the app gets ready, and close in the reverse order. */
export function createApp(config: Config & CoreOptions, log: Logger): FastifyInstance {
  const app = createCoreApp({ ...config, workerFile: new URL('./signing.worker.js', import.meta.url) }, log);
  // `logLevel` is also an option of Fastify's `register`, where it would mean something else.
  const { logLevel: _logLevel, ...settings } = config;
  app.register(redisPlugin, settings);
  app.register(schemaPlugin, settings);
  app.register(persistedPlugin, settings);
  app.register(gatewaysPlugin, settings);
  app.register(trafficPlugin, settings);
  app.register(outcomesPlugin, settings);
  app.register(docsRoutes);
  app.register(pageRoutes, { config });
  return app;
}
