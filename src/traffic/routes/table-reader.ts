import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyReply } from 'fastify';
import { type InFlightBodies, SWEEP_INTERVAL_MS } from '../../core/http/in-flight-bodies.js';
import { SharedReply } from '../../core/http/large-replies.js';
import { Problem } from '../../core/request/problem.js';
import { JSON_TYPE } from '../../core/signing/protocol.js';
import { isoTime } from '../answers/evidence.js';
import type { Report } from '../answers/report.js';
import { type Scope, type ServiceView, serviceView } from '../answers/view.js';
import type { Fleet } from '../storage/fleet.js';
import type { Traffic } from '../traffic.js';

const MAX_WAITING_QUESTIONS = 200;
const TOO_MANY_READERS = new Problem(
  'Overloaded',
  'Too many questions about the table are waiting. Try again in a second.',
);

export interface OperationsOptions {
  readonly tables: TableReader;
}

/** Makes the JSON of a reply. `viewOf` gives a table that is at least as new as the question. */
type Answer = (viewOf: (scope: Scope) => Promise<ServiceView>) => Promise<Iterable<string>>;

/**
 * Answers questions about the table one at a time, because an answer can take tens of megabytes. Equal questions that
 * wait together get the same bytes. So the memory is bounded for any number of readers.
 */
export class TableReader {
  private readonly waiting = new Map<
    string,
    { readers: FastifyReply[]; asked: number; shared: Promise<SharedReply> }
  >();
  private latest: Promise<unknown> = Promise.resolve();
  private asked = 0;
  /** Each is good for the questions that were asked before it was taken. */
  private readonly views = new Map<Scope, { asked: number; view: Promise<ServiceView> }>();

  constructor(
    private readonly traffic: Traffic,
    private readonly fleet: Fleet | undefined,
    private readonly bodies: InFlightBodies,
  ) {}

  async send(reply: FastifyReply, answer: Answer): Promise<FastifyReply> {
    const { url } = reply.request;
    let question = this.waiting.get(url);
    if (!question && this.waiting.size >= MAX_WAITING_QUESTIONS) throw TOO_MANY_READERS;
    if (!question) {
      const shared = this.latest.then(() => this.make(url, answer));
      // The readers take the bytes before the next answer looks for room.
      this.latest = shared.catch(() => {}).then(() => sleep(0));
      question = { readers: [], asked: 0, shared };
      this.waiting.set(url, question);
    }
    question.readers.push(reply);
    question.asked = ++this.asked;
    return (await question.shared).sendTo(reply.type(JSON_TYPE));
  }

  private async make(url: string, answer: Answer): Promise<SharedReply> {
    // Readers that have stalled are dropped when memory is short, so this wait ends soon.
    while (!this.bodies.hasRoomFor({ heldBytes: 0 })) await sleep(SWEEP_INTERVAL_MS);
    const { readers = [], asked = 0 } = this.waiting.get(url) ?? {};
    const isWanted = readers.some(({ raw }) => !raw.destroyed);
    this.waiting.delete(url);
    try {
      return await SharedReply.of(this.bodies, isWanted ? await answer((scope) => this.viewOf(scope, asked)) : []);
    } finally {
      if (this.waiting.size === 0) this.views.clear();
    }
  }

  private viewOf(wanted: Scope, asked: number): Promise<ServiceView> {
    const scope = this.fleet ? wanted : 'replica';
    const known = this.views.get(scope);
    if (known && known.asked >= asked) return known.view;
    const view = (scope === 'all' && this.fleet ? this.fleet : this.traffic).read().then(serviceView);
    this.views.set(scope, { asked: this.asked, view });
    return view;
  }
}

/** What every reply says about the table that it is from. */
export function scopeOf({
  scope,
  evidence,
  outcomesSince,
}: ServiceView): Pick<Report, 'scope' | 'since' | 'outcomesSince'> {
  return { scope, since: isoTime(evidence.since), outcomesSince: isoTime(outcomesSince) };
}
