import { defineConfig } from 'vitest/config';

const project = (name: string, include: string[], testTimeout: number) => ({
  test: { name, include, testTimeout, hookTimeout: testTimeout },
});

export default defineConfig({
  test: {
    projects: [
      project('default', ['test/{normalizer,request,signing,server,playground}/**/*.test.ts'], 60_000),
      project('hostile', ['test/hostile/*.test.ts'], 120_000),
      project('browser', ['test/browser/*.test.ts'], 60_000),
      project('integration', ['test/integration/*.test.ts'], 300_000),
      project('container', ['test/container/*.test.ts'], 1_200_000),
    ],
  },
});
