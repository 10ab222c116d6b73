import { writeFileSync } from 'node:fs';
import { pino } from 'pino';
import { readConfig } from '../dist/config.js';
import { createApp } from '../dist/server/app.js';

const { app } = await createApp(readConfig({}), pino({ level: 'silent' }));
await app.ready();
writeFileSync('openapi.yaml', app.swagger({ yaml: true }));
await app.close();
