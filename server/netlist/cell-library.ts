import type { CellType, PinType } from './cell-type';
import type { SourceText } from './source';

/** What a library knows of a cell. */
export type LibraryCell =
  | {
      readonly kind: 'logic';
      readonly type: CellType;
      readonly powerPins: readonly string[];
      /** Where the type is simpler than the cell: a sentence for the report. */
      readonly assumption?: string;
    }
  /** Fill, tap, decap or a diode: it drives nothing. */
  | { readonly kind: 'physical' }
  | { readonly kind: 'black-box'; readonly reason: string; readonly pins: readonly PinType[] };

export interface Library {
  find(name: string): LibraryCell | undefined;
  /** The cells that new logic may use in a design that has this one. */
  usableWith(name: string): readonly string[];
  readonly error?: {
    readonly source: SourceText;
    readonly offset: number;
    readonly message: string;
  };
}

/** A library that makes each cell when it is first asked for. */
export function lazyLibrary(
  make: (name: string) => LibraryCell | undefined,
  usableWith: Library['usableWith'],
): Library {
  const known = new Map<string, LibraryCell | undefined>();
  return {
    usableWith,
    find(name) {
      if (!known.has(name)) known.set(name, make(name));
      return known.get(name);
    },
  };
}
