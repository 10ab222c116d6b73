// What the value at a path of keys means. Logs repeat their keys, so each path is worked out once and kept in a tree.

import { detached } from '../../util/heap.js';
import { HEADER_RANK, isWrapper, meaningOf, plainName, type Role, usualMeaningOf } from '../key-names.js';
import { APOLLO_ROUTER, HASURA, KONG } from '../producers.js';
import { type DurationKey, durationKeyOf } from './duration.js';

const MAX_PATHS = 5000;
const MAX_KEY_LENGTH = 200;
/** The longest known name, `http.response.status.code`, has this many parts. */
const MAX_NAME_PARTS = 4;

/** OTLP wraps each value in one of these keys, which add nothing to its path. */
const OTLP_VALUE_KEY = /^(?:(?:string|int|double|bool|kvlist|array)Value)$/;
const PAIR_LISTS = new Set(['attributes', 'tags', 'headers', 'params']);
const RESPONSE = /^(?:res|resp|(?:http)?response(?:body)?)$/;
/** A `query` among a request's variables, or in what a server sent to a database or subgraph, is not the request. */
const NEVER_READ = new RegExp(`variables$|^(?:vars|${HASURA.sqlKey}|${APOLLO_ROUTER.subgraphKey})$`);
const REQUEST_ROLES: (Role | undefined)[] = ['body', 'request', 'url', 'persistedId', 'operationName'];

/** The paths that the user gave. Each replaces the usual names of its role. */
export type GivenPaths = Partial<Record<Role, string | undefined>>;

export class KeyPath {
  role: Role | undefined = undefined;
  rank = 0;
  /** The role's name as it is compared, such as `statuscode`. */
  name = '';
  /** The path before that name, with its last dot. Fields with the same parent stand beside each other. */
  parent = '';
  /** The object that this field describes: `db.` for `db.duration_ms`, and empty for `attributes.duration_ms`. */
  owner = '';
  duration: DurationKey | undefined = undefined;
  readonly isGiven: boolean;
  readonly leadsToGiven: boolean;
  readonly isResponse: boolean;
  readonly isIgnored: boolean;
  /** Whether an array here is a list of names and values, such as `[{"key": "a", "value": 1}]`. */
  readonly holdsPairs: boolean;
  readonly children = new Map<string, KeyPath>();
  /** The last key of the path. */
  key = '';
  /** These predict the next key: `lastChild` was read most recently, and `next` followed this path the last time. */
  lastChild: KeyPath | undefined = undefined;
  next: KeyPath | undefined = undefined;

  /** Only the last few keys can be part of a known name, so only those are kept, with their plain names. */
  private readonly keys: string[];
  private readonly names: string[];
  /** The owner to use if all of the kept keys are wrappers. */
  private readonly earlierOwner: string;

  /**
   * `text` has a dot between keys. `written` differs from it only by OTLP's wrappers. `added` are the keys that follow
   * the path `above`. The work depends on those alone, however long the path is.
   */
  constructor(
    readonly text: string,
    readonly written: string,
    above: KeyPath | undefined,
    added: string[],
    given: [Role, string][],
  ) {
    this.isResponse = above?.isResponse ?? false;
    this.isIgnored = above?.isIgnored ?? false;
    const addedNames = added.map(plainName);
    for (const name of addedNames) {
      this.isIgnored ||= NEVER_READ.test(name) || (this.isResponse && name === 'data');
      this.isResponse ||= RESPONSE.test(name);
    }
    this.keys = above?.keys.concat(added) ?? [];
    this.names = above?.names.concat(addedNames) ?? [];
    this.earlierOwner = above?.earlierOwner ?? '';
    const dropped = Math.max(0, this.keys.length - MAX_NAME_PARTS);
    this.earlierOwner = this.ownerBefore(dropped);
    for (const list of [this.keys, this.names]) list.splice(0, dropped);
    this.holdsPairs = PAIR_LISTS.has(this.names.at(-1) ?? '') || written.endsWith('.kvlistValue.values');
    this.leadsToGiven = given.some(([, path]) => path.startsWith(`${text}.`) || path.startsWith(`${written}.`));
    const own = above && given.find(([, path]) => path === text || path === written);
    this.isGiven = own !== undefined;
    if (own) this.setRole(own[0], -1, this.keys.length - 1);
    else if (above && !this.isIgnored) this.findRole();
    const isReplaced = given.some(([role]) => role === this.role);
    if (!own && (isReplaced || (this.isResponse && REQUEST_ROLES.includes(this.role)))) this.role = undefined;
  }

  private findRole(): void {
    const { keys, names } = this;
    const isLatency = names.at(-2) === KONG.durationsKey;
    for (let first = 0; first < keys.length && !isLatency; first++) {
      // A header's name is one key. Otherwise any path that ends in a known name would pass for one.
      const meaning = first === keys.length - 1 ? meaningOf(names[first]) : usualMeaningOf(names.slice(first).join(''));
      if (!meaning) continue;
      this.setRole(meaning.role, meaning.rank, first);
      return;
    }
    this.duration = durationKeyOf(keys);
    if (this.duration) this.setRole('duration', this.duration.rank, keys.length - this.duration.keyCount);
  }

  private setRole(role: Role, rank: number, first: number): void {
    this.role = role;
    this.rank = rank;
    this.name = this.names.slice(first).join('');
    this.parent = this.textBefore(first);
    // In OpenTelemetry's `http.request.header.x-graphql-signature`, the key `header` is one more wrapper.
    const isUnderHeader = rank >= HEADER_RANK && this.names[first - 1] === 'header';
    this.owner = this.isGiven ? '' : this.ownerBefore(isUnderHeader ? first - 1 : first);
  }

  private textBefore(index: number): string {
    return this.text.slice(0, Math.max(0, this.text.length - this.keys.slice(index).join('.').length));
  }

  private ownerBefore(index: number): string {
    const last = this.names.findLastIndex((name, at) => at < index && !isWrapper(name));
    return last < 0 ? this.earlierOwner : this.textBefore(last + 1);
  }
}

export class KeyPaths {
  readonly root: KeyPath;
  private readonly given: [Role, string][];
  private size = 0;

  constructor(given: GivenPaths) {
    this.given = Object.entries(given).filter((entry): entry is [Role, string] => entry[1] !== undefined);
    this.root = new KeyPath('', '', undefined, [], this.given);
  }

  /** A dot may separate keys or be part of one: `a.b` is the path of both `{"a": {"b": 1}}` and `{"a.b": 1}`. */
  child(parent: KeyPath, key: string): KeyPath {
    // Records repeat the order of their keys, and comparing a key is faster than hashing it.
    const previous = parent.lastChild;
    let child = previous?.next;
    if (child === undefined || child.key !== key) {
      child = parent.children.get(key) ?? this.add(parent, detached(key.slice(0, MAX_KEY_LENGTH)));
      if (previous) previous.next = child;
    }
    parent.lastChild = child;
    return child;
  }

  private add(parent: KeyPath, key: string): KeyPath {
    if (++this.size > MAX_PATHS) {
      for (const { children } of [this.root, parent]) children.clear();
      this.root.lastChild = parent.lastChild = undefined;
      this.size = 0;
    }
    const below = (path: string): string => (parent === this.root ? key : `${path}.${key}`);
    const isWrapped = OTLP_VALUE_KEY.test(key) || (key === 'values' && /\.(?:kvlist|array)Value$/.test(parent.written));
    // Only the end of a very long path is kept, so that the work for one key is bounded.
    const bounded = (path: string): string => path.slice(-2 * MAX_KEY_LENGTH);
    const path = new KeyPath(
      bounded(isWrapped ? parent.text : below(parent.text)),
      bounded(below(parent.written)),
      parent,
      isWrapped ? [] : key.split('.'),
      this.given,
    );
    path.key = key;
    parent.children.set(key, path);
    return path;
  }
}
