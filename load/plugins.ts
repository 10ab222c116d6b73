// What a plugin adds to a real server's processor time, on the corpus's operations against their own schemas.
//   npm run load:plugins -- CORPUS_FOLDER [ROUNDS]
//
// Each server runs three times over: bare, with a plugin that reports, and bare again, which shows the noise. They get
// each round at the same time. In turns, the service's work would slow only the server that reports to it, because
// processes on neighbouring cores slow each other.

import { readdirSync, readFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import {
  buildSchema,
  type GraphQLSchema,
  type GraphQLType,
  getNullableType,
  getOperationAST,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isRequiredInputField,
  parse,
  typeFromAST,
} from 'graphql';
import { type CorpusLine, readCorpus, readCorpusSchema } from '../test/support/corpus.js';
import { ROOT, type Running, startServer, until } from '../test/support/process.js';
import { JSON_HEADERS, send } from '../test/support/service.js';
import { printMachine, printTable } from './report.js';

const SERVERS = { apollo: 'Apollo Server', yoga: 'Yoga', mercurius: 'Mercurius' };
const CONNECTIONS = 8;
/** With fewer, V8 is still compiling, and two bare servers differ by more than a plugin costs. */
const WARM_UP_ROUNDS = 15;
const MAX_ADDED = 0.1;
const SCALARS: Record<string, unknown> = { Int: 1, Float: 1.5, Boolean: true };

const [folder, rounds = '30'] = process.argv.slice(2);
if (!folder || !(Number(rounds) >= 1)) throw new Error('Usage: npm run load:plugins -- CORPUS_FOLDER [ROUNDS]');
const agent = new Agent({ keepAlive: true, timeout: 2000 });
const headers = { ...JSON_HEADERS, 'graphql-client-name': 'web', 'graphql-client-version': '1.0' };

function exampleOf(wrapped: GraphQLType): unknown {
  const type = getNullableType(wrapped);
  if (isListType(type)) return [];
  if (isEnumType(type)) return type.getValues()[0].name;
  if (!isInputObjectType(type)) return SCALARS[type.name] ?? 'text';
  const required = Object.values(type.getFields()).filter(isRequiredInputField);
  return Object.fromEntries(required.map((field) => [field.name, exampleOf(field.type)]));
}

/** A request with every required variable, so that it is executed. */
function bodiesOf({ document, operationName }: CorpusLine, schema: GraphQLSchema): string[] {
  const operation = getOperationAST(parse(document), operationName);
  if (!operation || operation.operation === 'subscription') return [];
  const variables = (operation.variableDefinitions ?? []).flatMap(({ variable, type: node }) => {
    const type = typeFromAST(schema, node);
    return isNonNullType(type) ? [[variable.name.value, exampleOf(type)]] : [];
  });
  return [JSON.stringify({ query: document, operationName, variables: Object.fromEntries(variables) })];
}

/** All threads together. The clock ticks of `cpuSeconds` are too coarse for a round. */
function cpuMicroseconds({ child: { pid } }: Running): number {
  const read = (thread: string) => Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + read(thread), 0) / 1000;
}

/** Returns the bodies that were answered with data and no errors. */
async function sendAll({ url }: Running, bodies: string[]): Promise<string[]> {
  const good: string[] = [];
  const waiting = bodies.values();
  const connections = Array.from({ length: CONNECTIONS }, async () => {
    for (const body of waiting) {
      const { json } = await send(url, '/graphql', body, { agent, headers });
      if (json?.data && !json.errors) good.push(body);
    }
  });
  await Promise.all(connections);
  return good;
}

async function measure(name: string, schemaFile: string, allBodies: string[]) {
  const running: Running[] = [];
  try {
    const service = await startServer();
    running.push(service);
    for (const options of [[], [JSON.stringify({ url: service.url })], []]) {
      const command = [process.execPath, `${ROOT}test/integration/support/measured-server.js`, name, schemaFile];
      running.push(await startServer({ NODE_ENV: 'production' }, [...command, ...options]));
    }
    const servers = running.slice(1);
    const bodies = await sendAll(servers[0], allBodies);
    for (const server of servers.slice(1)) await sendAll(server, allBodies);
    let before: number[] = [];
    for (let round = -WARM_UP_ROUNDS; round < Number(rounds); round++) {
      if (round === 0) before = servers.map(cpuMicroseconds);
      await Promise.all(servers.map((server) => sendAll(server, bodies)));
    }
    // A plugin that lost reports would look cheap.
    const sent = allBodies.length + bodies.length * (WARM_UP_ROUNDS + Number(rounds));
    const counted = async () => (await send(service.url, '/operations?limit=1', '', { method: 'GET' })).json.total;
    await until(`${sent} reports`, async () => (await counted()) === sent);
    const [bare, withPlugin, bareAgain] = servers.map(
      (server, index) => (cpuMicroseconds(server) - before[index]) / bodies.length / Number(rounds),
    );
    return { count: bodies.length, bare: (bare + bareAgain) / 2, withPlugin, noise: bareAgain / bare - 1 };
  } finally {
    for (const { child } of running) child.kill('SIGKILL');
  }
}

const percent = (share: number) => `${(100 * share).toFixed(1)}%`;
const corpus = [...readCorpus(folder)].flatMap(([project, lines]) => {
  const sdl = readCorpusSchema(folder, project);
  if (!sdl) return [];
  const schema = buildSchema(sdl, { assumeValid: true });
  return { project, bodies: lines.flatMap((line) => bodiesOf(line, schema)) };
});
if (corpus.length === 0) throw new Error(`No file in ${folder} has a schema in the sibling folder "schemas".`);

printMachine();
for (const [name, title] of Object.entries(SERVERS)) {
  const rows: (string | number)[][] = [];
  const total = { count: 0, bare: 0, withPlugin: 0 };
  for (const { project, bodies } of corpus) {
    const { count, bare, withPlugin, noise } = await measure(
      name,
      join(folder, `../schemas/${project}.graphql`),
      bodies,
    );
    const added = percent(withPlugin / bare - 1);
    rows.push([project, count, bare.toFixed(0), withPlugin.toFixed(0), added, percent(Math.abs(noise))]);
    total.count += count;
    total.bare += bare * count;
    total.withPlugin += withPlugin * count;
  }
  const added = total.withPlugin / total.bare - 1;
  const times = [total.bare, total.withPlugin].map((sum) => (sum / total.count).toFixed(0));
  printTable(
    `${title}: processor time for each request`,
    ['Corpus', 'Operations', 'Bare (µs)', 'With the plugin (µs)', 'Added', 'Bare against bare'],
    [...rows, ['all', total.count, ...times, percent(added), '']],
  );
  if (!(added < MAX_ADDED)) process.exitCode = 1;
}
agent.destroy();
