import { readFileSync } from 'node:fs';

const read = (name: string): string => readFileSync(new URL(`documents/${name}.graphql`, import.meta.url), 'utf8');

function reversedFields(): string {
  const fields = Array.from({ length: 30 }, (_, index) => {
    const number = String(30 - index).padStart(2, '0');
    return `  report${number}(until: $until, since: "2024-01-${number}", region: EU, limit: ${index}, groupBy: [DAY, SHOP], currency: "EUR") { total count }`;
  });
  return `query Reports($until: Date) {\n${fields.join('\n')}\n}\n`;
}

export const DOCUMENTS = {
  tiny: read('tiny'),
  medium: read('medium'),
  fragments: read('fragments'),
  page: read('page'),
  reversed: reversedFields(),
};

/** A literal in the `page` document. Replacing it makes a document that the service has never seen. */
export const PLACEHOLDER = '000000000000';

/** The `page` document as a GraphQL client posts it. */
export const PAGE_REQUEST = JSON.stringify({
  query: DOCUMENTS.page,
  operationName: 'CoursePage',
  variables: { slug: 'bread-baking', isSignedIn: true },
});

let serial = 0;

export function neverSeenRequest(): string {
  return PAGE_REQUEST.replace(PLACEHOLDER, String(++serial).padStart(PLACEHOLDER.length, '0'));
}
