import { groupBy, type Groups, membersOf } from '../../base/groups';
import type { Network, Pattern } from '../../circuit/network';
import { blockSize, FaultSimulator, wordsPerMask } from '../../engines/simulate/fault-simulator';
import { ResponseSimulator, type WrongBit } from './responses';

/**
 * The input to diagnosis: a network, its targets with the class of each, and the patterns with
 * their expected responses.
 */
export interface Evidence {
  readonly network: Network;
  readonly targets: Int32Array;
  readonly owners: Int32Array;
  readonly classCount: number;
  readonly patterns: readonly Pattern[];
  readonly expected: readonly Uint8Array[];
}

export const dictionaryKinds = ['full', 'pass-fail'] as const;
export type DictionaryKind = (typeof dictionaryKinds)[number];

/**
 * A fault dictionary. It stores the patterns that each class fails, and simulates the failing bits
 * on request.
 */
export class Dictionary {
  /** The number of words for each class. Each pattern has one bit. */
  readonly width: number;
  private readonly failing: Int32Array;
  private readonly responses: ResponseSimulator;
  private readonly ways: Groups;

  constructor(
    readonly evidence: Evidence,
    kernel: WebAssembly.Module,
  ) {
    const { network, targets, owners, classCount, patterns, expected } = evidence;
    const width = (this.width = Math.ceil(patterns.length / blockSize) * wordsPerMask);
    this.failing = new Int32Array(classCount * width);
    const simulator = new FaultSimulator(kernel, network, targets.length);
    for (let first = 0; first < patterns.length; first += blockSize) {
      simulator.load(
        patterns.slice(first, first + blockSize),
        expected.slice(first, first + blockSize),
      );
      for (const hit of simulator.detect(targets))
        for (let word = 0; word < wordsPerMask; word++)
          this.failing[owners[hit] * width + first / 32 + word] |=
            simulator.results[hit * wordsPerMask + word];
    }
    this.responses = new ResponseSimulator(network, patterns, expected);
    this.ways = groupBy(owners, classCount);
  }

  testsFailedBy(faultClass: number): Int32Array {
    return this.failing.subarray(faultClass * this.width, (faultClass + 1) * this.width);
  }

  wrongBitsOf(faultClass: number): WrongBit[] {
    return this.responses.wrongBitsOf(
      membersOf(this.ways, faultClass).map((way) => this.evidence.targets[way]),
    );
  }

  /** The detected classes, grouped where the dictionary cannot tell them apart. */
  groups(kind: DictionaryKind): number[][] {
    const detected = [...Array(this.evidence.classCount).keys()].filter((faultClass) =>
      this.testsFailedBy(faultClass).some(Boolean),
    );
    const coarse = alike(detected, (faultClass) => this.testsFailedBy(faultClass).join());
    if (kind === 'pass-fail') return coarse;
    return coarse.flatMap((group) =>
      group.length > 1
        ? alike(group, (faultClass) => this.wrongBitsOf(faultClass).join())
        : [group],
    );
  }
}

export function alike<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? (groups.set(key, []).get(key) as Item[])).push(item);
  }
  return [...groups.values()];
}
