import type { Pattern } from '../../circuit/network';
import { blockSize, type FaultSimulator } from '../../engines/simulate/fault-simulator';

/** Which of some faults each test detects, kept up to date as tests change, leave and come back. */
export class CoverageTable {
  /** By test: the faults that it detects, as indices into `targets`. */
  readonly detects: Int32Array[] = [];
  /** By test: the faults that no other detects. Empty for a test that has left. */
  readonly essential: Set<number>[];
  /** By fault: how many tests detect it, and the XOR of their numbers, which names the test if there is one. */
  readonly count: Int32Array;
  private readonly testSum: Int32Array;

  constructor(
    private readonly simulator: FaultSimulator,
    readonly targets: Int32Array,
    readonly patterns: Pattern[],
  ) {
    this.count = new Int32Array(targets.length);
    this.testSum = new Int32Array(targets.length);
    this.essential = patterns.map(() => new Set());
    for (let first = 0; first < patterns.length; first += blockSize) {
      const block = patterns.slice(first, first + blockSize);
      const lists = block.map((): number[] => []);
      simulator.load(block);
      for (const fault of simulator.detect(targets)) {
        simulator.forEachLane(fault, (lane) => {
          lists[lane].push(fault);
          this.count[fault]++;
          this.testSum[fault] ^= first + lane;
        });
      }
      for (const list of lists) this.detects.push(Int32Array.from(list));
    }
    this.count.forEach(
      (count, fault) => count === 1 && this.essential[this.testSum[fault]].add(fault),
    );
  }

  remove(test: number, faults = this.detects[test]): void {
    const { count, testSum, essential } = this;
    for (const fault of faults) {
      testSum[fault] ^= test;
      if (--count[fault] === 1) essential[testSum[fault]].add(fault);
      else if (count[fault] === 0) essential[test].delete(fault);
    }
  }

  add(test: number, faults = this.detects[test]): void {
    const { count, testSum, essential } = this;
    for (const fault of faults) {
      if (++count[fault] === 1) essential[test].add(fault);
      else if (count[fault] === 2) essential[testSum[fault]].delete(fault);
      testSum[fault] ^= test;
    }
  }

  replace(test: number, pattern: Pattern): void {
    this.simulator.load([pattern]);
    const before = this.detects[test];
    const after = this.simulator.detect(this.targets).slice();
    this.remove(test, difference(before, after));
    this.add(test, difference(after, before));
    this.detects[test] = after;
    this.patterns[test] = pattern;
  }
}

/** Of two ascending lists, the members of the first alone. */
function difference(first: Int32Array, second: Int32Array): Int32Array {
  let at = 0;
  return first.filter((member) => {
    while (at < second.length && second[at] < member) at++;
    return second[at] !== member;
  });
}
