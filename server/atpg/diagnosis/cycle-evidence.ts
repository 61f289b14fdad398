// Diagnosis on the cycle model, for partial scan, latches, pads and tests of several cycles.
import { Verdict } from '../../circuit/faults/fault';
import type { TestResults } from '../../circuit/patterns/results';
import type { Sequence } from '../../circuit/patterns/sequence';
import type { Analysis } from '../../circuit/testability/analysis';
import { lowestLane } from '../../engines/simulate/word-simulator';
import { defaultAtpgOptions } from '../combinational/task';
import type { CycleSimulator } from '../cycles/simulation';
import {
  blankResults,
  classesWhere,
  cycleSimulatorOf,
  isOpen,
  openOnlyAt,
  withTests,
} from '../flows/cycle-grading';
import type { AtpgRuntime, TestMethod } from '../flows/method';
import { alike, RowSets } from './dictionary';
import type { Evidence } from './evidence';
import { type Bit, Layout, type Prediction } from './layout';

/** Further tests come from this many searches, each with another seed. */
const searchCount = 8;

type Visitor = (faultClass: number, row: number, slot: number, isSure: boolean) => void;

/** Visits each compared bit that a class makes wrong or X. */
function simulate(
  simulator: CycleSimulator,
  tests: readonly Sequence[],
  layout: Layout,
  classes: readonly number[],
  visit: Visitor,
): void {
  if (classes.length === 0) return;
  simulator.run(tests, {
    classesFor: () => classes,
    onDifference: ({ faultClass, tests: block, cycle, slot, wrong, unsure }) => {
      for (let rest = wrong | unsure; rest !== 0; rest &= rest - 1) {
        const row = layout.rowOf(block[lowestLane(rest)], cycle) as number;
        visit(faultClass, row, slot, (wrong & rest & -rest) !== 0);
      }
    },
  });
}

function predictionsOf(
  simulator: CycleSimulator,
  tests: readonly Sequence[],
  layout: Layout,
  classes: readonly number[],
): Prediction[] {
  const found = new Map(classes.map((at) => [at, [new Set<Bit>(), new Set<Bit>()]]));
  simulate(simulator, tests, layout, classes, (faultClass, row, slot, isSure) =>
    found.get(faultClass)?.[isSure ? 0 : 1].add(row * layout.names.length + slot),
  );
  return Array.from(found.values(), (sets) => {
    const [wrong, unsure] = sets.map((bits) => [...bits].sort((a, b) => a - b));
    return { wrong, unsure };
  });
}

export function cycleEvidence(
  analysis: Analysis,
  results: TestResults,
  testsFor: NonNullable<TestMethod['testsFor']>,
  runtime: AtpgRuntime,
): Evidence {
  const { scanned, model, tests } = results;
  const simulator = cycleSimulatorOf(analysis, scanned, model);
  const blank = blankResults(analysis, scanned, model);
  const layout = new Layout(results, true);
  return {
    layout,
    faults: blank.faults,

    dictionary(folded) {
      const width = Math.ceil(layout.expected.length / 32);
      const [failing, doubted] = [0, 1].map(() => new RowSets(blank.verdicts.length, width));
      // The model loads a chain whatever its clock does, so it is wrong about a fault that stops one.
      const classes = classesWhere(blank, (verdict) => verdict !== Verdict.DetectedByChainTest);
      simulate(simulator, tests, layout, classes, (faultClass, row, _, isSure) =>
        (isSure ? failing : doubted).add(faultClass, folded[row]),
      );
      return {
        failing,
        doubted,
        predictionsOf: (asked) => predictionsOf(simulator, tests, layout, asked),
      };
    },

    async distinguish(classes, seed) {
      const kept: Sequence[] = [];
      let groups = [[...classes]];
      for (let search = 0; search < searchCount && !runtime.monitor.shouldStop(); search++) {
        const open = groups.filter(({ length }) => length > 1);
        if (open.length === 0) break;
        // A test that is made for one class alone is the likeliest to miss the others.
        const known = openOnlyAt(
          blank,
          open.map((group) => group[search % group.length]),
        );
        const options = { ...defaultAtpgOptions, seed: seed + search };
        const made = await testsFor(analysis, known, options, runtime);
        for (const test of made.tests) {
          const alone = new Layout({ ...made, tests: [test] }, true);
          const predictions = predictionsOf(simulator, [test], alone, classes);
          const split = groups.flatMap((group) =>
            alike(group, (faultClass) => predictions[classes.indexOf(faultClass)].wrong.join()),
          );
          if (split.length > groups.length) kept.push(test);
          groups = split;
        }
      }
      return {
        results:
          kept.length > 0
            ? withTests(simulator, blank, kept, classesWhere(blank, isOpen))
            : undefined,
        groupCount: groups.length,
        isProved: false,
      };
    },
  };
}
