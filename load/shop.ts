// Generates the traffic of a made-up shop, for trying out the pages and for the sample log.

import { Random } from '../test/support/random.js';

interface ShopOperation {
  weight: number;
  typicalMs: number;
  document(id: number): string;
}

const operation = (weight: number, typicalMs: number, document: ShopOperation['document']): ShopOperation => ({
  weight,
  typicalMs,
  document,
});
const CARD = 'fragment Card on Product { id title price { amount currency } image(width: 320) { url } }';

const OPERATIONS = [
  operation(
    300,
    38,
    (id) =>
      `query ProductPage { product(id: ${id}) { ...Card description reviews(first: 5) { rating text } } } ${CARD}`,
  ),
  operation(210, 9, () => 'query CartBadge { cart { itemCount } viewer { id name } }'),
  operation(
    150,
    140,
    (id) => `query Search { search(text: "lamp ${id}", first: 24) { total products { ...Card } } } ${CARD}`,
  ),
  operation(
    90,
    55,
    (id) => `query Category { category(slug: "c${id}") { title products(first: 24) { ...Card } } } ${CARD}`,
  ),
  operation(
    70,
    64,
    (id) => `mutation AddToCart { addToCart(productId: ${id}, quantity: 1) { cart { itemCount total } } }`,
  ),
  operation(45, 30, (id) => `query ProductPage { product(id: ${id}) { ...Card description } } ${CARD}`),
  operation(30, 12, (id) => `{ stock(sku: "s${id}") { available } shipping(zip: "${id}") { days } }`),
  operation(
    18,
    720,
    (id) => `mutation Checkout { checkout(cartId: ${id}, email: "c${id}@example.com") { order { id status } } }`,
  ),
  operation(12, 210, () => 'query OrderHistory { viewer { orders(last: 10) { id placedAt total lines { title } } } }'),
  operation(5, 4, (id) => `subscription OrderStatus { orderChanged(id: ${id}) { status } }`),
];

const random = new Random(1);
const WEIGHTED = OPERATIONS.flatMap((one) => Array<ShopOperation>(one.weight).fill(one));

export function shopRequest(): { query: string; durationMs: number } {
  const { document, typicalMs } = random.pick(WEIGHTED);
  const spread = 0.6 + random.below(80) / 100 + (random.oneIn(15) ? random.below(400) / 100 : 0);
  return { query: document(1000 + random.below(9000)), durationMs: Math.round(typicalMs * spread * 10) / 10 };
}
