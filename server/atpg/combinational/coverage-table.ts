import type { Pattern } from '../../circuit/network';
import { blockSize, type FaultSimulator } from '../../engines/simulate/fault-simulator';

/**
 * The fault table of static compaction: which faults each pattern detects, and which are essential
 * to it. It stays current as patterns change, leave and come back. A `test` is a pattern's index.
 */
export class CoverageTable {
  /** By pattern: the faults that it detects, as indices into `targets`. */
  readonly detects: Int32Array[] = [];
  /** By pattern: its essential faults, which no other pattern detects. Empty once it is removed. */
  readonly essential: Set<number>[];
  /** By fault: the number of patterns that detect it. */
  readonly count: Int32Array;
  /**
   * By fault: the XOR of those patterns' indices, which names the pattern when there is only one.
   */
  private readonly detectorXor: Int32Array;

  constructor(
    private readonly simulator: FaultSimulator,
    readonly targets: Int32Array,
    readonly patterns: Pattern[],
  ) {
    this.count = new Int32Array(targets.length);
    this.detectorXor = new Int32Array(targets.length);
    this.essential = patterns.map(() => new Set());
    for (let first = 0; first < patterns.length; first += blockSize) {
      const block = patterns.slice(first, first + blockSize);
      const lists = block.map((): number[] => []);
      simulator.load(block);
      for (const fault of simulator.detect(targets)) {
        simulator.forEachLane(fault, (lane) => {
          lists[lane].push(fault);
          this.count[fault]++;
          this.detectorXor[fault] ^= first + lane;
        });
      }
      for (const list of lists) this.detects.push(Int32Array.from(list));
    }
    this.count.forEach(
      (count, fault) => count === 1 && this.essential[this.detectorXor[fault]].add(fault),
    );
  }

  remove(test: number, faults = this.detects[test]): void {
    const { count, detectorXor, essential } = this;
    for (const fault of faults) {
      detectorXor[fault] ^= test;
      if (--count[fault] === 1) essential[detectorXor[fault]].add(fault);
      else if (count[fault] === 0) essential[test].delete(fault);
    }
  }

  add(test: number, faults = this.detects[test]): void {
    const { count, detectorXor, essential } = this;
    for (const fault of faults) {
      if (++count[fault] === 1) essential[test].add(fault);
      else if (count[fault] === 2) essential[detectorXor[fault]].delete(fault);
      detectorXor[fault] ^= test;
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

/** The members of the first ascending list that are not in the second. */
function difference(first: Int32Array, second: Int32Array): Int32Array {
  let at = 0;
  return first.filter((member) => {
    while (at < second.length && second[at] < member) at++;
    return second[at] !== member;
  });
}
