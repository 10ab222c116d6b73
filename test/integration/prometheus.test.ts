import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { signature } from '../../src/index.js';
import { freePort, launch, ROOT, type Running, until } from '../support/process.js';
import { useService } from '../support/service.js';

const service = useService({ METRICS_MAX_OPERATIONS: '20' });
// No Redis listens there, but the setting makes its series exist.
const replica = useService({ METRICS_MAX_OPERATIONS: '20', REDIS_URL: `redis://127.0.0.1:${await freePort()}` });
const folder = mkdtempSync(join(tmpdir(), 'prometheus-'));

function queriesIn(page: string) {
  const blocks = readFileSync(`${ROOT}docs/${page}.md`, 'utf8').match(/(?<=```promql\n).*?(?=```)/gs) ?? [];
  // Each query follows a comment, and may take several lines.
  return blocks.flatMap((block) => block.split(/^#.*\n/m).slice(1)).map((query) => query.trim());
}

let prometheus: Omit<Running, 'url'>;
let address: string;

const api = async (path: string) => (await (await fetch(`http://${address}/api/v1/${path}`)).json()).data;

beforeAll(async () => {
  cpSync(`${ROOT}examples/prometheus`, folder, { recursive: true });
  const file = join(folder, 'prometheus.yml');
  const example = readFileSync(file, 'utf8').replace(
    '"graphql-signature:7070"',
    [service, replica].map(({ url }) => `"${new URL(url).host}"`).join(),
  );
  writeFileSync(file, example.replace('15s', '1s\n  evaluation_interval: 1s'));
  address = `127.0.0.1:${await freePort()}`;
  prometheus = launch([
    'prometheus',
    `--config.file=${file}`,
    `--storage.tsdb.path=${folder}/data`,
    `--web.listen-address=${address}`,
  ]);
  await until('Prometheus', () => api('rules').catch(() => undefined));
});

afterAll(async () => {
  await prometheus?.stop();
  rmSync(folder, { recursive: true });
});

test('promtool accepts the metrics, the configuration and the rules', async () => {
  await service.post('/outcomes', [{ query: '{a}', duration_ms: 7, status: 500 }]);
  const { text } = await service.request('GET', '/metrics');
  execFileSync('promtool', ['check', 'metrics'], { input: text });
  const report = execFileSync('promtool', ['check', 'config', `${ROOT}examples/prometheus/prometheus.yml`], {
    encoding: 'utf8',
  });
  expect(report).toContain('9 rules found');
});

async function hasData(query: string) {
  await service.post('/signature', [{ query: '{a}' }, { query: '{' }]);
  const { result } = await api(`query?${new URLSearchParams({ query })}`);
  return result.some(({ value }: { value: [number, string] }) => Number.isFinite(Number(value[1])));
}

test('the queries in the docs return data', async () => {
  const queries = queriesIn('metrics').slice(0, -5);
  expect(queries.length).toBeGreaterThan(3);
  for (const query of queries) await until(query, () => hasData(query));
});

test('each alert watches series that exist', async () => {
  const { groups } = await api('rules');
  const { rules } = groups.find(({ name }) => name === 'graphql-signature');
  expect(rules).toHaveLength(7);
  for (const { query } of rules) await until(query, () => hasData(query.replace(/ (>|==) [\d.]+$/, '')));
});

test('the alert for a service that is down fires under any job, and only for this service', () => {
  const [label] = Object.entries(
    parse(readFileSync(`${ROOT}examples/kubernetes.yaml`, 'utf8')).spec.template.metadata.labels,
  ).slice(-1);
  const targets = [
    { job: 'graphql-signature', instance: 'a' },
    { job: 'kubernetes-pods', instance: 'b', [label[0].replaceAll('-', '_')]: label[1] },
    { job: 'kubernetes-pods', instance: 'c' },
    { job: 'kubernetes-pods', instance: 'a stranger' },
  ];
  const series = (name: string, labels: object) =>
    `${name}{${Object.entries(labels).map(([key, value]) => `${key}="${value}"`)}}`;
  const input_series = [
    ...targets.map((labels) => ({ series: series('up', labels), values: '1 0x20' })),
    { series: series('graphql_signature_build_info', targets[2]), values: '1 stale' },
  ];
  const exp_alerts = targets
    .slice(0, 3)
    .map((labels) => ({ exp_labels: labels, exp_annotations: { summary: `${labels.instance} does not answer.` } }));
  const tests = [
    {
      interval: '1m',
      input_series,
      alert_rule_test: [{ eval_time: '15m', alertname: 'GraphqlSignatureDown', exp_alerts }],
    },
  ];
  writeFileSync(join(folder, 'test.yml'), JSON.stringify({ rule_files: ['alerts.yml'], tests }));
  expect(execFileSync('promtool', ['test', 'rules', join(folder, 'test.yml')], { encoding: 'utf8' })).toContain(
    'SUCCESS',
  );
});

test('the top ten and the new operations add up two replicas', async () => {
  const [top, fresh] = queriesIn('metrics').slice(-5);
  const ask = async (query: string) =>
    (await api(`query?${new URLSearchParams({ query })}`)).result as {
      metric: { signature: string };
      value: string[];
    }[];
  const send = (to: typeof service, query: string, times: number) =>
    to.post('/signature', Array(times).fill({ query }));
  // Each replica on its own ranks a different operation first.
  await until('the ranking', async () => {
    await Promise.all([
      send(service, '{both}', 20),
      send(replica, '{both}', 20),
      send(service, '{one}', 25),
      send(replica, '{two}', 30),
    ]);
    const ranked = (await ask(top))
      .sort((a, b) => Number(b.value[1]) - Number(a.value[1]))
      .map(({ metric }) => metric.signature);
    return String(ranked.slice(0, 3)) === String(['{both}', '{two}', '{one}'].map((query) => signature(query)));
  });
  const sinceJustNow = fresh.replace('offset 1d', 'offset 4s');
  await until('those to be old', async () => (await ask(sinceJustNow)).length === 0);
  await Promise.all([send(service, '{late}', 2), send(replica, '{late}', 3)]);
  await until('the new one', async () => {
    const found = (await ask(sinceJustNow)).map(({ metric, value }) => `${metric.signature} ${value[1]}`);
    return String(found) === `${signature('{late}')} 5`;
  });
});

test('the slowest, the most failing and what became slower add up two replicas', async () => {
  const [slowest, failing, slower] = queriesIn('metrics').slice(-3);
  const leader = async (query: string) => {
    const { result } = await api(`query?${new URLSearchParams({ query })}`);
    const values = result.filter(({ value }) => Number.isFinite(Number(value[1])));
    return values.sort((a, b) => b.value[1] - a.value[1])[0]?.metric.signature;
  };
  const report = (to: typeof service, query: string, duration_ms: number, failures: number) =>
    to.post(
      '/outcomes',
      Array.from({ length: 10 }, (_, index) => ({ query, duration_ms, errors: index < failures })),
    );
  // Each replica on its own would name another operation as the most failing.
  const round = (changingMs: number) =>
    Promise.all([
      ...[service, replica].flatMap((to) => [report(to, '{failing}', 20, 6), report(to, '{changing}', changingMs, 0)]),
      report(service, '{left}', 20, 9),
      report(replica, '{right}', 4000, 9),
    ]);
  await until(
    'the leaders',
    async () =>
      (await round(10)) &&
      String([await leader(slowest), await leader(failing)]) === String([signature('{right}'), signature('{failing}')]),
  );
  const sinceJustNow = slower.replaceAll('offset 1h', 'offset 5s').replaceAll('[10m]', '[4s]');
  await until('enough history', async () => (await round(10)) && (await leader(sinceJustNow.replace(/> [\d.]+$/, ''))));
  await until('the change', async () => (await round(900)) && (await leader(sinceJustNow)) === signature('{changing}'));
});

test('the alerts for operations fire for the sum of two replicas, and link to the operation', () => {
  const metrics = (signature: string, instance: string, failures: string, seconds: string) =>
    Object.entries({
      operations_total: '0+60x120',
      operation_duration_seconds_count: '0+60x120',
      operation_failures_total: failures,
      operation_duration_seconds_sum: seconds,
    }).map(([name, values]) => ({
      series: `graphql_signature_${name}{signature="${signature}",instance="${instance}"}`,
      values,
    }));
  const input_series = [
    ...metrics('bad', 'a', '0+12x120', '0+6x80 510+30x39'),
    ...metrics('bad', 'b', '0x120', '0+6x120'),
    ...metrics('good', 'a', '0+4x120', '0+6x80 492+12x39'),
    ...metrics('good', 'b', '0x120', '0+6x120'),
  ];
  const firing = (alertname: string, summary: string) => ({
    eval_time: '115m',
    alertname,
    exp_alerts: [
      {
        exp_labels: { signature: 'bad' },
        exp_annotations: { summary, link: 'http://127.0.0.1:7070/traffic?signature=bad' },
      },
    ],
  });
  const alert_rule_test = [
    firing('GraphqlOperationFailing', "10% of an operation's requests fail."),
    firing('GraphqlOperationSlower', 'An operation takes 3.0 times as long as an hour ago.'),
  ];
  writeFileSync(
    join(folder, 'operations.yml'),
    JSON.stringify({ rule_files: ['alerts.yml'], tests: [{ interval: '1m', input_series, alert_rule_test }] }),
  );
  expect(execFileSync('promtool', ['test', 'rules', join(folder, 'operations.yml')], { encoding: 'utf8' })).toContain(
    'SUCCESS',
  );
});
