import { execSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';

rmSync('dist', { recursive: true, force: true });
execSync('tsc && tsc --project src/playground', { stdio: 'inherit' });
cpSync('src/playground/static', 'dist/playground', { recursive: true });
chmodSync('dist/main.js', 0o755);
