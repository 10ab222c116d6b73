import type { Server } from './servers.js';

export const OTHER_SERVERS: Server[] = [];
