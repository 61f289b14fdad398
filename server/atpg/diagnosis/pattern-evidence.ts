// Diagnosis of tests that are plain patterns of one network, on the quick simulators.
import { groupBy, membersOf } from '../../base/groups';
import type { Monitor } from '../../base/monitor';
import { randomWords } from '../../base/random';
import { Verdict } from '../../circuit/faults/fault';
import type { Network, Pattern } from '../../circuit/network';
import type { TestResults } from '../../circuit/patterns/results';
import { blockSize, FaultSimulator, wordsPerMask } from '../../engines/simulate/fault-simulator';
import { X } from '../../netlist/logic';
import { Prover } from '../combinational/prover';
import type { Tools } from '../combinational/task';
import type { AtpgRuntime } from '../flows/method';
import { allTargets, gradeReduced, patternsFor } from '../flows/reduced-grading';
import type { Reduction } from '../models/reduction';
import { alike, RowSets } from './dictionary';
import { distinctionOf } from './distinction';
import type { Evidence } from './evidence';
import { Layout } from './layout';
import { ResponseSimulator } from './responses';

/** Each test has one row, so rows need no folding. */
export function patternEvidence(
  reduction: Reduction,
  results: TestResults,
  { tools, monitor }: AtpgRuntime,
): Evidence {
  const { network, faults } = reduction;
  const layout = new Layout(results, false);
  const { expected } = layout;
  return {
    layout,
    faults,

    dictionary() {
      const { targets, owners } = allTargets(reduction);
      const patterns = patternsFor(reduction, results.tests);
      const classCount = reduction.verdicts.length;
      const width = Math.ceil(patterns.length / blockSize) * wordsPerMask;
      const failing = new RowSets(classCount, width);
      const simulator = new FaultSimulator(tools.kernel, network, targets.length);
      for (let first = 0; first < patterns.length; first += blockSize) {
        simulator.load(
          patterns.slice(first, first + blockSize),
          expected.slice(first, first + blockSize),
        );
        for (const hit of simulator.detect(targets))
          for (let word = 0; word < wordsPerMask; word++)
            failing.words[owners[hit] * width + first / 32 + word] |=
              simulator.results[hit * wordsPerMask + word];
      }
      const responses = new ResponseSimulator(network, patterns, expected);
      const ways = groupBy(owners, classCount);
      return {
        failing,
        predictionsOf: (classes) =>
          classes.map((faultClass) => ({
            wrong: responses.wrongBitsOf(membersOf(ways, faultClass).map((way) => targets[way])),
            unsure: [],
          })),
      };
    },

    async distinguish(classes, seed) {
      const ways = allTargets(reduction, (faultClass) => classes.includes(faultClass));
      const { patterns, groups } = distinguishClasses(network, ways, seed, tools, monitor);
      return {
        results: patterns.length > 0 ? gradeReduced(reduction, patterns, tools.kernel) : undefined,
        groupCount: groups.length,
        isProved: true,
      };
    },
  };
}

/** Tests that tell some classes apart, and the groups that are left: proved equivalent, unless the run was stopped. */
function distinguishClasses(
  network: Network,
  { targets, owners }: { targets: Int32Array; owners: Int32Array },
  seed: number,
  tools: Tools,
  { shouldStop }: Monitor,
): { patterns: Pattern[]; groups: number[][] } {
  const waysOf = (faultClass: number): number[] => [
    ...targets.filter((_, way) => owners[way] === faultClass),
  ];
  const randomWord = randomWords(seed);
  const everything = [new Uint8Array(network.observed.length)];
  const patterns: Pattern[] = [];
  const settled: number[][] = [];
  let open = [[...new Set(owners)]];
  while (open.length > 0) {
    const [lead, ...others] = open.pop() as number[];
    let test: Pattern | undefined;
    others.some((other) => {
      const { network: both, target } = distinctionOf(network, waysOf(lead), waysOf(other));
      const prover = new Prover(
        { network: both, heldNodes: [], targets: Int32Array.of(target) },
        'auto',
        tools,
        shouldStop,
      );
      if (!shouldStop() && prover.decide(target) === Verdict.Detected)
        test = prover.solver.cube().map((bit) => (bit === X ? randomWord() & 1 : bit));
      return test;
    });
    const simulator = test && new ResponseSimulator(network, [test], everything);
    const apart = (group: number[]): number[][] =>
      alike(group, (faultClass) => simulator?.wrongBitsOf(waysOf(faultClass)).join() ?? '');
    // Where the good chip gives X, two faults may differ and yet no test can expect it.
    if (apart([lead, ...others]).length === 1) {
      settled.push([lead, ...others]);
      continue;
    }
    patterns.push(test as Pattern);
    open = [...open, [lead, ...others]].flatMap(apart);
  }
  return { patterns, groups: settled };
}
