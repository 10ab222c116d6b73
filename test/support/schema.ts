import { readFileSync } from 'node:fs';
import { buildSchema } from 'graphql';
import { readSchemaModel } from '../../src/schema/read.js';
import type { UsageAnalyzer } from '../../src/schema/usage-analyzer.js';
import { UsageFinder } from '../../src/schema/usage-finder.js';
import { ROOT } from './process.js';

export const LIBRARY_PATH = `${ROOT}test/vectors/library.graphql`;
export const LIBRARY = readFileSync(LIBRARY_PATH, 'utf8');

/** This schema defines some of the names that random operations use, under every kind of type. */
export const RANDOM_SDL = `
  schema { query: T, mutation: U }
  interface on { a(a: Int, b: Int @deprecated): on, b: T }
  type T implements on { a(a: Int, b: Int): T, b: T, aa: U @deprecated, ab: [Tt!]!, on: on, abcd: Int }
  type U { a(aa: Int): U, b: T, B: Tt }
  union Tt = T | U`;
export const RANDOM_SCHEMA = buildSchema(RANDOM_SDL);

/** It does on this thread what the real analyzer asks its worker for. */
export function analyzerOf(text: string): UsageAnalyzer {
  const finder = new UsageFinder(readSchemaModel({ name: 'schema', texts: [{ name: 'schema', text }] }));
  return { findUses: finder.find.bind(finder), deprecations: () => finder.deprecations } as unknown as UsageAnalyzer;
}
