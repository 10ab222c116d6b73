export function find<Found extends HTMLElement = HTMLElement>(selector: string, parent: ParentNode = document): Found {
  const element = parent.querySelector<Found>(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return element;
}

export type Child = Node | string | false | null | undefined | Child[];

/** Builds an element. A string always becomes text, never markup, and a child that is false is left out. */
export function h(
  tag: string,
  attributes: Record<string, string | false | undefined> = {},
  ...children: Child[]
): HTMLElement {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes))
    if (typeof value === 'string') element.setAttribute(name, value);
  element.append(...nodesOf(children));
  return element;
}

export function nodesOf(children: Child[]): (Node | string)[] {
  return children.flatMap((child) => (Array.isArray(child) ? nodesOf(child) : child ? [child] : []));
}

/** Copies text to the clipboard, and returns what to tell the user. */
export async function copyText(text: string): Promise<string> {
  try {
    await navigator.clipboard.writeText(text);
    return 'Copied';
  } catch {
    // The Clipboard API is missing over plain HTTP, which is how this page is often served on a private network.
    const fill = (event: ClipboardEvent): void => {
      event.clipboardData?.setData('text/plain', text);
      event.preventDefault();
    };
    document.addEventListener('copy', fill);
    const isCopied = document.execCommand('copy');
    document.removeEventListener('copy', fill);
    return isCopied ? 'Copied' : 'The browser did not allow copying';
  }
}

/** Resolves a route relative to the page, so that it also works behind a proxy that adds a path prefix. */
export function routeUrl(route: string): string {
  const { origin, pathname } = new URL(route, location.href);
  return origin + pathname;
}
