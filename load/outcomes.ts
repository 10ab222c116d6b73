// Measures how many outcome records one core takes, through each receiver.
//
// Usage: npm run load:outcomes [-- --rounds 5]. Needs Linux, for taskset and /proc.

import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { gzipSync } from 'node:zlib';
import { otlpJson, otlpProtobuf } from '../test/support/otlp.js';
import { AS_SHIPPED, MAIN, metric, startServer } from '../test/support/process.js';
import { fillTable, outcomeRecord } from './readers.js';
import { median, printMachine, printTable } from './report.js';
import { cpuSeconds } from './server-stats.js';

const { values: options } = parseArgs({ options: { rounds: { type: 'string', default: '5' } } });
const SECONDS = 2;
const BATCH_RECORDS = 1000;
/** UDP has no backpressure, so it is offered a steady rate, and what is dropped does not count. */
const DATAGRAMS_PER_SECOND = 60_000;

execFileSync('taskset', ['--all-tasks', '--pid', '--cpu-list', '1', String(process.pid)]);
const server = await startServer({ ...AS_SHIPPED, SYSLOG_PORT: '0', METRICS_MAX_OPERATIONS: '100' }, [
  'taskset',
  '--cpu-list',
  '0',
  process.execPath,
  MAIN,
]);
const socket = createSocket('udp4');
try {
  const signatures = await fillTable(server.url);
  const batches = Array.from({ length: 5 }, (_, batch) =>
    Array.from({ length: BATCH_RECORDS }, (_, index) => outcomeRecord(signatures, batch * BATCH_RECORDS + index)),
  );

  const overHttp = (
    path: string,
    headers: Record<string, string>,
    encode: (records: (typeof batches)[0]) => string | Buffer,
  ) => {
    const bodies = batches.map(encode);
    const repeat = async (deadline: number): Promise<void> => {
      for (let index = 0; performance.now() < deadline; index++)
        await (
          await fetch(server.url + path, { method: 'POST', headers, body: bodies[index % bodies.length] })
        ).arrayBuffer();
    };
    return (deadline: number): Promise<unknown> => Promise.all([repeat(deadline), repeat(deadline)]);
  };
  const messages = batches
    .flat()
    .map((record) => Buffer.from(`<190>Jan  1 00:00:00 host nginx: ${JSON.stringify(record)}`));
  socket.connect(Number(/udp:..[\d.]+:(\d+)/.exec(server.output())?.[1]), '127.0.0.1');
  const overSyslog = async (deadline: number): Promise<void> => {
    const start = performance.now();
    for (let sent = 0; performance.now() < deadline; await sleep(1)) {
      const due = ((Math.min(deadline, performance.now()) - start) / 1000) * DATAGRAMS_PER_SECOND;
      while (sent < due) socket.send(messages[sent++ % messages.length]);
    }
  };
  const receivers = [
    [
      '`/outcomes`, JSON lines',
      'http',
      overHttp('/outcomes', {}, (records) => records.map((record) => JSON.stringify(record)).join('\n')),
    ],
    [
      'OTLP, gzipped protobuf',
      'otlp',
      overHttp('/v1/logs', { 'content-type': 'application/x-protobuf', 'content-encoding': 'gzip' }, (records) =>
        gzipSync(otlpProtobuf(records)),
      ),
    ],
    [
      'OTLP, JSON',
      'otlp',
      overHttp('/v1/logs', { 'content-type': 'application/json' }, (records) => JSON.stringify(otlpJson(records))),
    ],
    [`syslog, offered ${DATAGRAMS_PER_SECOND} a second`, 'syslog', overSyslog],
  ] as const;

  const rows = [];
  for (const [title, source, send] of receivers) {
    const accepted = (): Promise<number> =>
      metric(server.url, `graphql_signature_outcome_records_total{source="${source}",result="Accepted"}`);
    const rates: number[] = [];
    const costs: number[] = [];
    // The first round only warms up.
    for (let round = 0; round <= Number(options.rounds); round++) {
      const [before, cpuBefore, start] = [await accepted(), cpuSeconds(server), performance.now()];
      await send(start + 1000 * SECONDS);
      const seconds = (performance.now() - start) / 1000;
      const count = (await accepted()) - before;
      if (round === 0) continue;
      rates.push(Math.round(count / seconds));
      costs.push((1e6 * (cpuSeconds(server) - cpuBefore)) / count);
    }
    rows.push([title, `${median(rates)} (${Math.min(...rates)} to ${Math.max(...rates)})`, median(costs).toFixed(1)]);
  }
  printMachine();
  printTable(
    `Medians of ${options.rounds} rounds of ${SECONDS} s`,
    ['receiver', 'records accepted a second (range)', 'processor time, µs'],
    rows,
  );
} finally {
  socket.close();
  await server.stop();
}
