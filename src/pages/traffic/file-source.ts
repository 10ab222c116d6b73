// Answers from the report that `digest --html` put in the page, as `/traffic/data` does from the service's table.

import { stronger, type Use, verdictOf } from '../../schema/use.js';
import { ALLOWANCE, assess, type Evidence, type Question, windowStart } from '../../traffic/answers/evidence.js';
import type { DeprecatedUsage } from '../../traffic/answers/field-usage.js';
import type { Answer, PageData } from '../../traffic/answers/page-data.js';
import { ClientTotals, relevantSenders } from '../../traffic/answers/senders.js';
import { linesOf, prefixesOf, type State } from './address.js';
import { deprecatedMembersOf } from './parts.js';
import { Refusal } from './service-source.js';

const msOf = (time: string | null): number => (time === null ? 0 : Date.parse(time));

/** By question. A large schema has hundreds of deprecated members, which are too many to judge at each keystroke. */
const deprecatedUsages = new Map<string, DeprecatedUsage>();

export function evidenceOf({ evidence, since, until }: PageData): Evidence {
  return { ...evidence, since: msOf(since), until: msOf(until) };
}

export function answerFromFile(data: PageData, state: State): PageData {
  const question = questionOf(state);
  const search = state.search.trim();
  const wanted = search.toLowerCase();
  const found = data.operations.filter(
    ({ signature, names, normalized, operationType }) =>
      signature.startsWith(wanted) ||
      `${names} ${normalized?.slice(operationType?.length) ?? ''}`.toLowerCase().includes(wanted),
  );
  const members = deprecatedMembersOf(data);
  const details = { ...data.details };
  for (const prefix of prefixesOf(state)) {
    const row = data.operations.findIndex(({ signature }) => signature.startsWith(prefix));
    if (row < 0) continue;
    const deprecated = members.flatMap(({ coordinate, reason }) => {
      const verdict = usesOf(data, coordinate)?.get(row)?.verdict ?? 'unknown';
      return verdict === 'unknown' ? [] : [{ coordinate, reason, verdict }];
    });
    details[data.operations[row].signature] = { ...data.operations[row], deprecated: data.usage && deprecated };
  }
  return {
    ...data,
    ...assess(evidenceOf(data), question),
    ...(data.usage && deprecatedUsageOf(data, question)),
    matches: found.map(({ signature }) => signature),
    answer: answerFor(data, question, search),
    details,
  };
}

function questionOf({ days, ignoreClient, maxUnaccounted }: State): Question {
  if (days && !(Number(days) > 0 && Number(days) <= 3650))
    throw new Refusal('"days" must be a number above 0 and at most 3650.');
  if (maxUnaccounted && !ALLOWANCE.test(maxUnaccounted))
    throw new Refusal('"maxUnaccounted" must be a count, such as 10, or a percentage, such as 0.1%.');
  return {
    days: Number(days) || undefined,
    ignoredClients: linesOf(ignoreClient),
    maxUnaccounted: maxUnaccounted || undefined,
  };
}

/** By row. It is undefined if the schema lacks the coordinate. */
function usesOf({ usage: index }: PageData, coordinate: string): Map<number, Use> | undefined {
  if (!index || !Object.hasOwn(index.coordinates, coordinate)) return undefined;
  const uses = new Map<number, Use>();
  for (const [reference, use] of index.triggers[index.coordinates[coordinate]]) {
    for (const row of index.rowsByReference[reference]) uses.set(row, stronger(uses.get(row), index.uses[use]));
  }
  return uses;
}

function answerFor(data: PageData, question: Question, coordinate: string): Answer | undefined {
  const uses = usesOf(data, coordinate);
  if (!uses) return undefined;
  const { operations, usage } = data;
  const evidence = evidenceOf(data);
  const counts = [...evidence.counts];
  const users: Answer['users'] = [];
  const clients = new ClientTotals();
  for (const [index, use] of uses) {
    const row = operations[index] ?? usage?.unlisted[index - operations.length];
    const senders = relevantSenders(row, windowStart(evidence, question), question.ignoredClients);
    if (!senders) continue;
    const { signature, count, lastSeen } = row;
    if (use.verdict === 'unknown') {
      counts.push({ cause: 'UnknownSelection', code: '', count, lastSeen: msOf(lastSeen) });
    } else {
      users.push({ ...use, signature, count });
      clients.add(senders);
    }
  }
  const assessment = assess({ ...evidence, counts }, question);
  return { ...assessment, ...clients.list(), users, verdict: verdictOf(users, assessment.shortfalls.length === 0) };
}

function deprecatedUsageOf(data: PageData, question: Question): DeprecatedUsage {
  const key = JSON.stringify(question);
  const known = deprecatedUsages.get(key);
  if (known) return known;
  const usage: DeprecatedUsage = { deprecated: [], deprecatedNotSeen: [] };
  deprecatedUsages.set(key, usage);
  const names = new Map(data.operations.map((row) => [row.signature, row.names]));
  for (const { coordinate, reason } of deprecatedMembersOf(data)) {
    const { verdict = 'unknown', users = [], clients = [] } = answerFor(data, question, coordinate) ?? {};
    const member = { coordinate, reason, verdict };
    const operations = users
      .flatMap(({ signature, ...use }) => (signature ? { ...use, signature, names: names.get(signature) ?? [] } : []))
      .sort((a, b) => b.count - a.count);
    const count = users.reduce((sum, user) => sum + user.count, 0);
    if (users.length === 0) usage.deprecatedNotSeen.push(member);
    else usage.deprecated.push({ ...member, count, operationCount: users.length, operations, clients });
  }
  usage.deprecated.sort((a, b) => b.count - a.count);
  return usage;
}
