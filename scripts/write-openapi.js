import { writeFileSync } from 'node:fs';
import { pino } from 'pino';
import { stringify } from 'yaml';
import { readConfig } from '../dist/config.js';
import { createApp } from '../dist/server/app.js';

const { app } = await createApp(readConfig({}), pino({ level: 'silent' }));
writeFileSync('openapi.yaml', stringify((await app.inject('/openapi.json')).json()));
await app.close();
