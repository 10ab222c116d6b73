import { readJsonLines } from './corpus.js';

interface Vector {
  name: string;
  document: string;
  operationName?: string;
  error?: string;
  structural: string;
  merged: string;
  bluejay: string;
  signature: string;
  warnings?: string[];
}

const path = (name: string) => new URL(`../vectors/${name}.jsonl`, import.meta.url);

export const VECTORS = readJsonLines<Vector>(path('signatures'));
export const APOLLO_VECTORS = readJsonLines<{ name: string; apollo: string; signature: string }>(path('apollo'));
