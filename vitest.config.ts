import { pathToFileURL } from 'node:url';
import { defineConfig, type Plugin } from 'vitest/config';

const SLOW = ['test/**/*.slow.test.ts'];

const SOURCES = new URL('src/', import.meta.url).href;
const BUILT = new URL('dist/', import.meta.url).href;

/**
 * Worker threads and pages exist only as built files, which a module finds relative to itself. So under test, a source
 * file's `import.meta.url` is that of its compiled copy. The global set-up builds those first.
 */
const runAsIfBuilt: Plugin = {
  name: 'run-as-if-built',
  transform(code, file) {
    const url = pathToFileURL(file).href;
    if (!url.startsWith(SOURCES) || !code.includes('import.meta.url')) return undefined;
    const builtUrl = BUILT + url.slice(SOURCES.length).replace(/\.ts$/, '.js');
    // No line moves, so the source map still holds.
    return { code: code.replaceAll('import.meta.url', () => JSON.stringify(builtUrl)), map: null };
  },
};

const project = (name: string, include: string[], testTimeout: number, rest = {}) => ({
  plugins: [runAsIfBuilt],
  test: { name, include, testTimeout, hookTimeout: testTimeout, exclude: ['**/node_modules/**'], ...rest },
});

export default defineConfig({
  test: {
    // One for each core: the default leaves a two-core machine half idle.
    maxWorkers: '100%',
    globalSetup: ['test/support/build-first.ts'],
    projects: [
      project('default', ['test/**/*.test.ts'], 60_000, {
        exclude: [...SLOW, 'test/{browser,integration,container}/**'],
        // Loading the service anew for each file would double the time.
        isolate: false,
      }),
      project('slow', SLOW, 300_000),
      project(
        'worker',
        [
          'test/{core/request,gateways,persisted,outcomes/routes,traffic/routes}/*.test.ts',
          'test/core/signature-routes.test.ts',
        ],
        60_000,
        {
          exclude: SLOW,
          env: { THREAD: 'worker' },
        },
      ),
      project('browser', ['test/browser/*.test.ts'], 120_000, { expect: { poll: { timeout: 30_000 } } }),
      // One at a time: beside Spark or a build, a gateway would give up on a sidecar that is only starved.
      project('integration', ['test/integration/*.test.ts'], 300_000, { fileParallelism: false }),
      project('container', ['test/container/*.test.ts'], 1_200_000),
    ],
  },
});
