import type { Server } from './servers.js';

export const NODE_SERVERS: Server[] = [];
