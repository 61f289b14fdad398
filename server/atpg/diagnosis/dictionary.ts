import type { Prediction } from './layout';

export const dictionaryKinds = ['full', 'pass-fail'] as const;
export type DictionaryKind = (typeof dictionaryKinds)[number];

/** A set of rows for each class, with one bit for each row. */
export class RowSets {
  readonly words: Int32Array;

  constructor(
    readonly classCount: number,
    readonly width: number,
  ) {
    this.words = new Int32Array(classCount * width);
  }

  of(faultClass: number): Int32Array {
    return this.words.subarray(faultClass * this.width, (faultClass + 1) * this.width);
  }

  add(faultClass: number, row: number): void {
    this.words[faultClass * this.width + (row >> 5)] |= 1 << row;
  }
}

/** A fault dictionary. It stores the rows that each class fails, and simulates the bits on request. */
export interface Dictionary {
  readonly failing: RowSets;
  /** The rows in which a class gives X, if the simulator tells those. */
  readonly doubted?: RowSets;
  predictionsOf(classes: readonly number[]): Prediction[];
}

/** A simulation of the good circuit is shared by about this many classes. */
const classesAtOnce = 512;

/** The detected classes, grouped where the dictionary cannot tell them apart. */
export function entriesOf(
  dictionary: Dictionary,
  kind: DictionaryKind,
  listsBits: boolean,
): { classes: number[]; bits?: Prediction['wrong'] }[] {
  const { failing } = dictionary;
  const detected = [...Array(failing.classCount).keys()].filter((faultClass) =>
    failing.of(faultClass).some(Boolean),
  );
  const coarse = alike(detected, (faultClass) => failing.of(faultClass).join());
  if (kind === 'pass-fail') return coarse.map((classes) => ({ classes }));
  const batches: number[][][] = [];
  let room = 0;
  for (const group of coarse) {
    if (room <= 0) {
      batches.push([]);
      room = classesAtOnce;
    }
    batches[batches.length - 1].push(group);
    room -= group.length;
  }
  return batches.flatMap((groups) => {
    const asked = groups.filter(({ length }) => listsBits || length > 1).flat();
    const predictions = dictionary.predictionsOf(asked);
    const bitsOf = new Map(asked.map((faultClass, at) => [faultClass, predictions[at].wrong]));
    return groups
      .flatMap((group) => alike(group, (faultClass) => bitsOf.get(faultClass)?.join() ?? ''))
      .map((classes) => ({ classes, bits: listsBits ? bitsOf.get(classes[0]) : undefined }));
  });
}

export function alike<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? (groups.set(key, []).get(key) as Item[])).push(item);
  }
  return [...groups.values()];
}
