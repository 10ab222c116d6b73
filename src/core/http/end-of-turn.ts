/** New connections may hold up the requests that have been read for this long at most. */
const MAX_ACCEPTING_MS = 40;

let currentTurn: Promise<void> | undefined;
let hasNewConnection = false;

export function noteNewConnection(): void {
  hasNewConnection = true;
}

/**
 * Resolves for all the requests of one turn of the event loop together. They are then signed back to back and answered
 * back to back, which keeps each kind of code in the processor's caches and serves about a third more requests.
 * A request that arrives alone does not wait for others.
 *
 * Node 20 accepts only one connection in each turn. If every turn also signed, the twentieth waiting connection would
 * wait for twenty rounds of work, as happens when a flood begins. So signing waits for a turn that accepts none.
 */
export function endOfTurn(): Promise<void> {
  currentTurn ??= new Promise((resolve) => {
    let deadline: number | undefined;
    const hasTimeLeft = (): boolean => {
      deadline ??= performance.now() + MAX_ACCEPTING_MS;
      return performance.now() < deadline;
    };
    const check = (): void => {
      const keepsAccepting = hasNewConnection && hasTimeLeft();
      hasNewConnection = false;
      if (keepsAccepting) {
        setImmediate(check);
      } else {
        currentTurn = undefined;
        resolve();
      }
    };
    setImmediate(check);
  });
  return currentTurn;
}
