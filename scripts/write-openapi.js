import { writeFileSync } from 'node:fs';
import { pino } from 'pino';
import { stringify } from 'yaml';
import { createApp } from '../dist/app/app.js';
import { readConfig } from '../dist/config.js';

const app = createApp(readConfig({}), pino({ level: 'silent' }));
writeFileSync('openapi.yaml', stringify((await app.inject('/openapi.json')).json()));
await app.close();
