import type { DefinitionSource } from '../../normalizer/index.js';
import { InputError } from '../terminal.js';

const withoutLayout = (text: string): string => text.replace(/("(?:\\.|[^"\\])*")|#.*|[\s,]+/g, '$1');

/**
 * Holds the fragments of many files. A spread uses the definition in its own file if there is one. Otherwise it uses
 * the one in the other files, which must all agree.
 */
export class FragmentPool {
  /**
   * Definitions by fragment name and then by file. Duplicates within a file are all kept, so that signing warns about
   * them.
   */
  private readonly byName = new Map<string, Map<string, DefinitionSource[]>>();

  add(file: string, fragments: DefinitionSource[]): void {
    for (const fragment of fragments) {
      const byFile = this.byName.get(fragment.name ?? '') ?? new Map<string, DefinitionSource[]>();
      byFile.set(file, [...(byFile.get(file) ?? []), fragment]);
      this.byName.set(fragment.name ?? '', byFile);
    }
  }

  /**
   * Returns the operation's text with all the fragments that it reaches. Throws `InputError` if a fragment is missing
   * or ambiguous.
   */
  complete(file: string, operation: DefinitionSource): string {
    const taken = new Map<string, { file: string; text: string }>();
    const reached = [{ file, definition: operation }];
    for (const { file: from, definition } of reached) {
      for (const name of new Set(definition.spreads)) {
        const [home, definitions] = this.find(name, from);
        const before = taken.get(name);
        const text = definitions.map((one) => one.text).join('\n');
        if (before && before.file !== home && withoutLayout(before.text) !== withoutLayout(text))
          throw ambiguousFragment(name, before.file, home);
        if (before) continue;
        taken.set(name, { file: home, text });
        reached.push(...definitions.map((one) => ({ file: home, definition: one })));
      }
    }
    return [operation, ...taken.values()].map(({ text }) => text).join('\n');
  }

  private find(name: string, from: string): [file: string, DefinitionSource[]] {
    const byFile = this.byName.get(name);
    const own = byFile?.get(from);
    if (own) return [from, own];
    if (!byFile) throw new InputError(`Fragment "${name}" is not defined in any file. Name its file or folder too.`);
    const [first, ...others] = byFile;
    const different = others.find(([, [{ text }]]) => withoutLayout(text) !== withoutLayout(first[1][0].text));
    if (different) throw ambiguousFragment(name, first[0], different[0]);
    return first;
  }
}

function ambiguousFragment(name: string, file: string, otherFile: string): InputError {
  return new InputError(`Fragment "${name}" differs between ${file} and ${otherFile}. Rename one, or sign them apart.`);
}
