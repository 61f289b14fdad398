// N-detect on the cycle model, for tests of any form.
import { counted } from '../../base/wording';
import type { TestResults } from '../../circuit/patterns/results';
import type { Sequence } from '../../circuit/patterns/sequence';
import { noTest } from '../../engines/simulate/grading';
import { lowestLane } from '../../engines/simulate/word-simulator';
import type { CycleSimulator } from '../cycles/simulation';
import { classesWhere } from './cycle-grading';

const textOf = (cycles: Sequence): string =>
  cycles
    .map(({ pattern, pulses, drives }) =>
      [pattern, pulses, drives].map((bits) => bits?.join('')).join(),
    )
    .join(' ');

/** Counts the different tests that detect each of the detected classes, up to the number wanted. */
export class Repeats {
  short: number[];
  private readonly tests: Sequence[];
  private readonly counts: Int32Array;
  private readonly seen = new Set<string>();

  constructor(
    private readonly simulator: CycleSimulator,
    private readonly first: TestResults,
    private readonly wanted: number,
  ) {
    this.counts = new Int32Array(first.verdicts.length);
    this.short = classesWhere(first, (_, faultClass) => first.firstTest[faultClass] !== noTest);
    this.count(first.tests);
    this.tests = [...first.tests];
  }

  /** Adds those of the tests that some class still needs. Returns how many. */
  offer(tests: readonly Sequence[]): number {
    const useful = this.count(tests);
    this.tests.push(...useful);
    return useful.length;
  }

  results(hasSearched: boolean): TestResults {
    const { first, tests, short, wanted } = this;
    const { faults } = first;
    const note = `${counted(short.length, 'class has', 'classes have')} fewer than ${wanted} tests, as further searches found no others.`;
    return {
      ...first,
      tests,
      model: { ...first.model, detect: wanted },
      flagged: {
        ...first.flagged,
        fewerTests: short.map((at) => faults.nameOf(faults.leader[at])),
      },
      lowerBound: undefined,
      notes: hasSearched && short.length > 0 ? [note] : [],
    };
  }

  private count(tests: readonly Sequence[]): Sequence[] {
    const { counts, seen, wanted } = this;
    const fresh = tests.filter((cycles) => seen.size < seen.add(textOf(cycles)).size);
    const useful = new Set<number>();
    // A test may show a fault at many bits, and counts once.
    const credited = new Map<number, number>();
    const isShort = (faultClass: number): boolean => counts[faultClass] < wanted;
    this.simulator.run(fresh, {
      classesFor: () => (credited.clear(), (this.short = this.short.filter(isShort))),
      isDone: (faultClass) => !isShort(faultClass),
      onDifference: ({ faultClass, tests: block, wrong }) => {
        const known = credited.get(faultClass) ?? 0;
        credited.set(faultClass, known | wrong);
        for (let rest = wrong & ~known; rest !== 0 && isShort(faultClass); rest &= rest - 1) {
          counts[faultClass]++;
          useful.add(block[lowestLane(rest)]);
        }
      },
    });
    this.short = this.short.filter(isShort);
    return fresh.filter((_, test) => useful.has(test));
  }
}
