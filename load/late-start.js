// Loaded into a server with `node --import`. It sets the clock so that the first five-minute period ends soon after the
// start. Until then a read has no table to merge with, and costs far less than in a service that has run for a while.

// As in src/traffic/summary/history.ts. Importing it would load extra modules into the server that is measured.
const PERIOD_MS = 5 * 60_000;
const FIRST_PERIOD_MS = 5000;

const trueNow = Date.now;
// A clock that is behind by less than a period is not reported as skewed.
const behindMs = (trueNow() + FIRST_PERIOD_MS) % PERIOD_MS;
Date.now = () => trueNow() - behindMs;
