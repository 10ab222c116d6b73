import { fastifyPlugin } from 'fastify-plugin';
import type { Redis } from './connection.js';

declare module 'fastify' {
  interface FastifyInstance {
    /** Undefined without `REDIS_URL`. */
    readonly redis: Redis | undefined;
  }
}

/** Connects to Redis, for the plugins that come after it. Without a URL, the client is not even loaded. */
export const redisPlugin = fastifyPlugin<{ redisUrl: string | null }>(
  async (app, { redisUrl }) => {
    if (redisUrl === null) return;
    const { log, metrics } = app.core;
    const { Redis } = await import('./connection.js');
    const redis = new Redis(redisUrl, log);
    app.decorate('redis', redis);
    app.addHook('onClose', async () => redis.close());
    metrics.gauge('redis_up', '1 if Redis answers, otherwise 0.', () => Number(redis.isUp));
    metrics.counterBy('outcome', 'redis_writes_total', 'Writes sent to Redis.', () => redis.writeCounts);
    await redis.waitForFirstConnection();
  },
  { name: 'redis' },
);
