// Keeps the playground's texts across a reload. `sessionStorage` never reaches a server, and ends with the tab.
// A browser may refuse it, or refuse a long text, and then the playground works without.

export function loadDraft(name: string): string | undefined {
  try {
    return sessionStorage.getItem(`playground:${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function saveDraft(name: string, text: string): void {
  try {
    sessionStorage.setItem(`playground:${name}`, text);
  } catch {
    // The text stays in the editor.
  }
}
