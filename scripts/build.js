import { execSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { buildSync } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
execSync('npx --no tsc', { stdio: 'inherit' });
chmodSync('dist/main.js', 0o755);

// Each page's script is bundled, so that it can share the formatting code in util/ with the commands.
cpSync('src/pages', 'dist/pages', { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });
buildSync({
  entryPoints: ['src/pages/playground/main.ts', 'src/pages/traffic/main.ts'],
  outdir: 'dist/pages',
  bundle: true,
  format: 'esm',
  target: 'es2023',
});
