// The traffic page as one file, with a report inside it.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { CoordinateIndex } from '../schema/coordinates.js';
import { inspectOperation } from '../schema/inspect.js';
import type { SchemaModel } from '../schema/model.js';
import { parseNormalized } from '../schema/parse-normalized.js';
import { readSchemaModel, type SchemaSource } from '../schema/read.js';
import type { Use } from '../schema/use.js';
import type { PageData, UsageIndex } from '../traffic/answers/page-data.js';
import type { Report } from '../traffic/answers/report.js';
import { sendersOf } from '../traffic/answers/senders.js';
import type { View } from '../traffic/answers/view.js';
import { type Operation, textsOf } from '../traffic/summary/operation.js';

/** The view has all operations, also the ones for which the report has no row. */
export function reportPage(report: PageData, { operations }: View, schema: SchemaSource | undefined): string {
  const data: PageData = { ...report, usage: schema && usageIndexOf(report, operations, readSchemaModel(schema)) };
  const style = asset('shared/style.css') + asset('traffic/style.css');
  const script = asset('traffic/main.js');
  const icon = `data:image/svg+xml,${encodeURIComponent(asset('playground/icon.svg'))}`;
  const policy = `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'`;
  const head = [
    `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    `<style>${style}</style>`,
    `<script type="module">${script}</script>`,
    // Without a `<`, no text in the data can end the element.
    `<script type="application/json" id="report">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>`,
  ];
  return asset('traffic/index.html')
    .replaceAll('playground/icon.svg', icon)
    .replace(/<!-- assets -->.*<!-- end of assets -->/s, () => head.join('\n'));
}

function asset(path: string): string {
  return readFileSync(new URL(`../pages/${path}`, import.meta.url), 'utf8').replaceAll('\r\n', '\n');
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

function usageIndexOf(report: Report, operations: Operation[], types: SchemaModel): UsageIndex {
  const rowBySignature = new Map(report.operations.map(({ signature }, row) => [signature, row]));
  const unlisted = operations.filter(({ signature }) => !rowBySignature.has(signature));
  for (const { signature } of unlisted) rowBySignature.set(signature, rowBySignature.size);
  const rowsByReference = new Map<string, Set<number>>();
  for (const operation of operations) {
    const { signature } = operation;
    for (const parsed of textsOf(operation).map(parseNormalized)) {
      for (const reference of parsed ? inspectOperation(parsed, types).references : []) {
        rowsByReference.set(
          reference,
          (rowsByReference.get(reference) ?? new Set<number>()).add(rowBySignature.get(signature) as number),
        );
      }
    }
  }
  const referenceIndexes = new Map([...rowsByReference.keys()].map((reference, index) => [reference, index]));
  const uses = new DistinctValues<Use>();
  const triggers = new DistinctValues<[number, number][]>();
  const index = new CoordinateIndex(types);
  const coordinates = index.coordinates.map((coordinate) => {
    const pairs = [...(index.triggersOf(coordinate) ?? [])].flatMap(([reference, use]): [number, number][] => {
      const referenceIndex = referenceIndexes.get(reference);
      return referenceIndex === undefined ? [] : [[referenceIndex, uses.indexOf(use)]];
    });
    return [coordinate, triggers.indexOf(pairs)];
  });
  return {
    rowsByReference: [...rowsByReference.values()].map((rows) => [...rows]),
    unlisted: unlisted.map((operation) => ({ ...sendersOf(operation, undefined), count: operation.count })),
    uses: uses.values,
    triggers: triggers.values,
    coordinates: Object.fromEntries(coordinates),
  };
}

/** Stores equal values once. All the fields of an input type, for example, have the same triggers. */
class DistinctValues<Value> {
  readonly values: Value[] = [];
  private readonly indexes = new Map<string, number>();

  indexOf(value: Value): number {
    const key = createHash('sha1').update(JSON.stringify(value)).digest('base64');
    const index = this.indexes.get(key) ?? this.values.push(value) - 1;
    this.indexes.set(key, index);
    return index;
  }
}
