// Worker threads, the commands and the pages run from dist/. Building before every run, however vitest was started,
// keeps a test of the sources from running the compiled files of an older version.

import { execFileSync } from 'node:child_process';
import type { TestProject } from 'vitest/node';

const build = () => void execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });

export default function setup(project: TestProject) {
  build();
  project.onTestsRerun(build);
}
