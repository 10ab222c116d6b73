import { execSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';

rmSync('dist', { recursive: true, force: true });
execSync('tsc && tsc --project src/pages', { stdio: 'inherit' });
cpSync('src/pages', 'dist/pages', { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });
chmodSync('dist/main.js', 0o755);
