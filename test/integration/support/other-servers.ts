// Real servers with the files of `examples/clients`. Their sources are in `../other-servers`.

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ROOT, startServer } from '../../support/process.js';
import type { Server } from './servers.js';

const SOURCES = `${ROOT}test/integration/other-servers`;
const CLIENTS = `${ROOT}examples/clients`;
const TOOLS = `${ROOT}.tools`;
const run = promisify(execFile);

async function serve(command: string[], env = {}) {
  const { url, stop, output } = await startServer(env, command);
  return { endpoint: `${url}/graphql`, stop, output };
}

async function buildGo() {
  await run('go', ['tool', 'gqlgen', 'generate'], { cwd: `${SOURCES}/go` });
  await run('go', ['build', '-buildvcs=false', '-o', `${TOOLS}/gqlgen-server`], { cwd: `${SOURCES}/go` });
}

async function buildJava() {
  const files = [`${CLIENTS}/SignatureInstrumentation.java`, `${SOURCES}/java/Server.java`];
  await run('javac', ['-cp', `${TOOLS}/jars/*`, '-d', `${TOOLS}/classes`, ...files]);
}

const builds: Partial<Record<'go' | 'java', Promise<void>>> = {};

export const STRAWBERRY = {
  name: 'Strawberry',
  hasBatches: true,
  signsInProcess: false,
  start: (serviceUrl: string) =>
    serve([`${TOOLS}/python/bin/python`, '-B', `${SOURCES}/python/server.py`, serviceUrl], { PYTHONPATH: CLIENTS }),
};

export const GQLGEN = {
  name: 'gqlgen',
  hasBatches: false,
  signsInProcess: false,
  async start(serviceUrl: string) {
    builds.go ??= buildGo();
    await builds.go;
    return serve([`${TOOLS}/gqlgen-server`, serviceUrl]);
  },
};

export const GRAPHQL_JAVA = {
  name: 'graphql-java',
  hasBatches: false,
  signsInProcess: false,
  async start(serviceUrl: string) {
    builds.java ??= buildJava();
    await builds.java;
    return serve([
      'java',
      '-cp',
      `${TOOLS}/classes:${TOOLS}/jars/*`,
      'Server',
      serviceUrl,
      `${SOURCES}/schema.graphql`,
    ]);
  },
};

export const OTHER_SERVERS: Server[] = [STRAWBERRY, GQLGEN, GRAPHQL_JAVA];
