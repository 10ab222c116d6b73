// Every copy of @opentelemetry/api 1.x finds the others through these two symbols, so we need no copy of our own.
const API = Symbol.for('opentelemetry.js.api.1');
const SPAN = Symbol.for('OpenTelemetry Context Key SPAN');

const ATTRIBUTE = 'graphql_signature.signature';
/** A span around a whole WebSocket could collect signatures for ever. This is about 1,000 of them. */
const MAX_VALUE_LENGTH = 65_000;

interface Span {
  isRecording(): boolean;
  setAttribute(name: string, value: string): unknown;
}

interface Registry {
  [API]?: { context?: { active(): { getValue(key: symbol): Span | undefined } } };
}

const valueBySpan = new WeakMap<Span, string>();

/** The items of a batch may share a span. Their signatures are then joined by commas, as in a gateway's header. */
export function addToActiveSpan(signature: string): void {
  const span = (globalThis as Registry)[API]?.context?.active().getValue(SPAN);
  if (!span?.isRecording()) return;
  const earlier = valueBySpan.get(span);
  const value = earlier ? `${earlier},${signature}` : signature;
  if (value.length > MAX_VALUE_LENGTH) return;
  valueBySpan.set(span, value);
  span.setAttribute(ATTRIBUTE, value);
}
