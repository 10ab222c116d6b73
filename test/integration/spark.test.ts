import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, fromLines, toLines } from '../support/cli.js';
import { useFolder } from '../support/folder.js';
import { MAIN, ROOT } from '../support/process.js';
import { tool } from '../support/tools.js';

const folder = useFolder();

test('the Spark job ranks as digest does', async () => {
  const logs = [
    folder.write('logs/a.jsonl', readFileSync(`${ROOT}examples/requests.jsonl`)),
    folder.write(
      'logs/b.jsonl',
      toLines([{ body: [{ query: '{a}' }, { query: '{' }, { query: '{a}' }], duration_ms: '30' }]),
    ),
    folder.write('logs/c.jsonl', 'no request here\n'),
  ];
  symlinkSync(MAIN, `${folder.path}/graphql-signature`);
  const env = {
    ...process.env,
    PATH: `${folder.path}:${tool('python/bin')}:${process.env.PATH}`,
    SPARK_LOCAL_IP: '127.0.0.1',
  };
  const local = [
    '--master',
    'local[2]',
    '--conf',
    'spark.ui.enabled=false',
    '--conf',
    'spark.sql.shuffle.partitions=2',
    '--conf',
    'spark.log.level=OFF',
  ];
  const output = execFileSync(
    'spark-submit',
    [...local, `${ROOT}examples/spark/operations.py`, `${folder.path}/logs`],
    { cwd: folder.path, env, encoding: 'utf8', stdio: 'pipe' },
  );
  const ranked = fromLines(
    output
      .split('\n')
      .filter((line) => line.startsWith('{"signature"'))
      .join('\n'),
  );
  const { operations } = JSON.parse((await cli(['digest', '--json', '--duration', 'duration_ms', ...logs])).out);
  const essence = ({ signature, count, totalMs }: Record<string, number>) => [
    signature,
    { count, ms: totalMs?.toFixed(1) },
  ];
  // `digest` leaves out the time of the log's one subscription, which the job cannot recognize.
  const expected = operations.map((row) => (row.operationType === 'subscription' ? { ...row, totalMs: 4.2 } : row));
  expect(ranked).toHaveLength(11);
  expect(Object.fromEntries(ranked.map(essence))).toEqual(Object.fromEntries(expected.map(essence)));
  expect(ranked.slice(0, 9).map(essence)).toEqual(operations.slice(0, 9).map(essence));
});
