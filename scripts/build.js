import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync, rmSync } from 'node:fs';
import { relative } from 'node:path';
import { build, buildSync } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
chmodSync('dist/main.js', 0o755);

// Each page's script is bundled, so that it can share the formatting code in util/ with the commands.
cpSync('src/pages', 'dist/pages', { recursive: true, filter: (path) => !/\.(ts|json)$|traffic.\w+\.css$/.test(path) });
buildSync({
  entryPoints: ['src/pages/playground/main.ts', 'src/pages/traffic/main.ts', 'src/pages/traffic/style.css'],
  outdir: 'dist/pages',
  bundle: true,
  format: 'esm',
  target: ['es2023', 'chrome123', 'firefox120', 'safari17.5'],
  banner: {
    js: `/* This file includes jsdiff, under this licence:\n\n${readFileSync('node_modules/diff/LICENSE', 'utf8')}*/`,
  },
});

// msgpackr is bundled, because installing it would bring optional native code and an install script to every user.
cpSync('node_modules/msgpackr/LICENSE', 'dist/LICENSE.msgpackr');
const FOR_NODE = {
  outdir: 'dist',
  allowOverwrite: true,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  alias: { 'msgpackr/pack': './node_modules/msgpackr/index.js' },
};

// A worker starts on first use, so a request waits while it loads, and a gateway waits only half a second. A bundle
// loads much faster than dozens of modules.
buildSync({ ...FOR_NODE, entryPoints: ['dist/**/*.worker.js'], outbase: 'dist' });

// Loading the service as over a hundred modules takes a third of its start. The commands and the optional features
// stay in chunks of their own, which are loaded when they are needed.
await build({
  ...FOR_NODE,
  entryPoints: ['dist/main.js'],
  chunkNames: 'main-[name]-[hash]',
  splitting: true,
  plugins: [{ name: 'module-urls', setup: (bundler) => bundler.onLoad({ filter: /\.js$/ }, withOwnUrl) }],
});

/** A module finds workers and pages by its own URL, so it must keep that in a bundle. */
function withOwnUrl({ path }) {
  const url = `new URL(${JSON.stringify(relative('dist', path).replaceAll('\\', '/'))}, import.meta.url)`;
  return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
}
