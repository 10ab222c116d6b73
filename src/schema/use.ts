// The verdicts on whether a schema coordinate is used. This file loads no schema code, so any thread can import it.

/** From the strongest evidence of use to the weakest. */
export const VERDICTS = ['used', 'possibly-used', 'unknown', 'unused'] as const;
export type Verdict = (typeof VERDICTS)[number];

export const WAYS = ['selected', 'interface', 'argument', 'result', 'key', 'requires'] as const;

/**
 * How one operation uses a coordinate. The way `name` is a guess, from a selection or type that the schema lacks, or
 * from a directive that is not understood.
 */
export interface Use {
  readonly verdict: Exclude<Verdict, 'unused'>;
  readonly way: (typeof WAYS)[number] | 'name';
  /** The coordinate through which it is possibly used. */
  readonly via?: string;
}

/** One operation's uses, by coordinate. */
export type Uses = Map<string, Use>;

export function stronger(a: Use | undefined, b: Use): Use {
  return a && VERDICTS.indexOf(a.verdict) <= VERDICTS.indexOf(b.verdict) ? a : b;
}

/** `isComplete` says whether the fields of every request are known. */
export function verdictOf(uses: Use[], isComplete: boolean): Verdict {
  const strongest = VERDICTS.find((verdict) => uses.some((use) => use.verdict === verdict));
  return strongest ?? (isComplete ? 'unused' : 'unknown');
}
