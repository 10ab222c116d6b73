// Made-up traffic for a shop. It goes through the routes that a gateway and its access log would use.

const WEB = ['web', '8.4.0'];
const WEB_BEFORE_DEPLOY = ['web', '8.3.0'];
const IOS = ['ios', '5.2.1'];
const OLD_IOS = ['ios', '4.9.0'];
const ANDROID = ['android', '5.1.0'];
const MONEY = '{ amount currency }';

/**
 * `query` takes a number, so that no two requests have the same text. `weight` is requests a second. `before` is what
 * was different before the deploy, which made Search slower, edited Navigation and added Recommendations.
 */
const OPERATIONS = [
  {
    weight: 30,
    medianMs: 38,
    clients: [WEB, WEB, IOS, ANDROID],
    query: (n) =>
      `query ProductPage { product(slug: "p-${n}") { name description inStock image(width: 800) price ${MONEY} reviews(first: 3) { stars text } } }`,
  },
  {
    weight: 4,
    medianMs: 55,
    clients: [OLD_IOS],
    query: (n) =>
      `query ProductPage { product(slug: "p-${n}") { name description inStock image(width: 400) priceCents reviews(first: 3) { stars text } related(first: 4) { name } } }`,
  },
  {
    weight: 22,
    medianMs: 9,
    clients: [WEB, IOS, ANDROID],
    query: () => `query Cart { cart { total ${MONEY} lines { quantity product { name } } } }`,
  },
  {
    weight: 14,
    medianMs: 190,
    before: { medianMs: 70 },
    clients: [WEB, WEB, ANDROID],
    query: (n) => `query Search { search(text: "lamp ${n}", sort: PRICE, first: 20) { id name price ${MONEY} } }`,
  },
  {
    weight: 10,
    medianMs: 22,
    clients: [WEB],
    query: () => 'query Navigation { categories { name products(first: 3) { name } } viewer { name } }',
    before: { medianMs: 14, query: () => 'query Navigation { categories { name } viewer { name } }' },
  },
  {
    weight: 5,
    medianMs: 60,
    clients: [WEB],
    query: (n) => `query Recommendations { product(slug: "p-${n}") { related(first: 6) { name image(width: 200) } } }`,
    before: { weight: 0 },
  },
  {
    weight: 3,
    medianMs: 1400,
    clients: [IOS, OLD_IOS, WEB],
    query: (n) =>
      `query OrderHistory { viewer { orders(first: ${n % 50}) { number status total ${MONEY} lines { quantity product { name related(first: 4) { name } } } } } }`,
  },
  {
    weight: 6,
    medianMs: 45,
    clients: [WEB, IOS, ANDROID],
    query: (n) => `mutation AddToCart { addToCart(product: ${n}, quantity: 1) { total ${MONEY} } }`,
  },
  {
    weight: 2,
    medianMs: 420,
    failureRate: 0.2,
    clients: [ANDROID, WEB],
    query: (n) => `mutation Checkout { checkout(payment: { token: "t-${n}" }) { number status } }`,
  },
  {
    weight: 1,
    medianMs: 25,
    clients: [['price-monitor', '0.4']],
    query: (n) => `{ product(slug: "p-${n}") { priceCents inStock } }`,
  },
];

const pick = (items) => items[Math.floor(Math.random() * items.length)];
/** Log-normal, as real durations roughly are. */
const around = (median) =>
  median * Math.exp(0.55 * Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random()));

async function post(url, body, headers = {}) {
  const reply = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
  await reply.arrayBuffer();
  return reply;
}

/** The requests of the second at that time. */
export function* requestsAt(time, isDeployed) {
  const busyness = 1 + 0.2 * Math.sin(time / 400_000) + 0.1 * Math.random();
  for (const operation of OPERATIONS) {
    const {
      weight,
      medianMs,
      failureRate = 0.001,
      clients,
      query,
    } = { ...operation, ...(!isDeployed && operation.before) };
    for (let count = Math.round(weight * busyness); count > 0; count--) {
      const client = pick(clients);
      const [name, version] = client === WEB && !isDeployed ? WEB_BEFORE_DEPLOY : client;
      const status = Math.random() < failureRate ? 502 : 200;
      yield { query, client: { name, version }, durationMs: around(medianMs), status };
    }
  }
}

/** Sends one second's requests to the service at `url`, and then their outcomes. */
export async function sendOneSecond(url, second) {
  const records = [];
  for (const { query, client, durationMs, status } of requestsAt(Date.now(), true)) {
    const { headers } = await post(
      `${url}/gateway/headers`,
      { query: query(Math.floor(Math.random() * 1e6)) },
      { 'apollographql-client-name': client.name, 'apollographql-client-version': client.version },
    );
    records.push({
      graphql_signature: headers.get('x-graphql-signature'),
      duration_ms: durationMs,
      status,
      client_name: client.name,
      client_version: client.version,
    });
  }
  if (second % 10 === 0) await post(`${url}/gateway/headers`, { query: '{ product(' });
  await post(`${url}/outcomes`, records);
}
