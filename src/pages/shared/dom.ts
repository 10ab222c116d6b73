export function find<Found extends HTMLElement = HTMLElement>(selector: string, parent: ParentNode = document): Found {
  const element = parent.querySelector<Found>(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return element;
}

export function create(tag: string, text: string = '', className: string = ''): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** Returns whether it worked. */
export async function copyText(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // There is no Clipboard API over plain HTTP, which is how a private network serves this page.
    const fill = (event: ClipboardEvent): void => {
      event.clipboardData?.setData('text/plain', text);
      event.preventDefault();
    };
    document.addEventListener('copy', fill);
    const isCopied = document.execCommand('copy');
    document.removeEventListener('copy', fill);
    return isCopied;
  }
}

/** Relative to the page, so that it works behind a path prefix. */
export function routeUrl(route: string): string {
  const { origin, pathname } = new URL(route, location.href);
  return origin + pathname;
}
