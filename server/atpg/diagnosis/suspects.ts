import type { Monitor } from '../../base/monitor';
import { randomWords } from '../../base/random';
import { Verdict } from '../../circuit/faults/fault';
import type { Pattern } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { Prover } from '../combinational/prover';
import type { AtpgTask, Tools } from '../combinational/task';
import { alike, Dictionary, type DictionaryKind, type Evidence } from './dictionary';
import { distinctionOf } from './distinction';
import { type Match, type Observation, rankClasses } from './ranking';
import { ResponseSimulator, type WrongBit } from './responses';
import { type ChainCells, rankStuckCells, type StuckCell } from './stuck-cell';

export type Suspect = Match & {
  readonly classes?: readonly number[];
  readonly cells?: readonly StuckCell[];
};

type Given = Omit<Evidence, 'network' | 'targets'>;

const mostSuspects = 50;

/** `chains` are given where a stuck scan cell is to be looked for too. With `blamesChain`, the chain test has failed. */
export function findSuspects(
  { network, targets }: AtpgTask,
  {
    observation,
    chains,
    blamesChain,
    ...given
  }: Given & { observation: Observation; chains: readonly ChainCells[]; blamesChain: boolean },
  { kernel }: Tools,
): Suspect[] {
  const logic = blamesChain
    ? []
    : rankClasses(new Dictionary({ ...given, network, targets }, kernel), observation);
  const cells =
    logic[0]?.score === 1
      ? []
      : rankStuckCells(network, chains, given.patterns, given.expected, observation, kernel);
  return [...logic, ...cells].sort((a, b) => b.score - a.score).slice(0, mostSuspects);
}

export function buildDictionary(
  { network, targets }: AtpgTask,
  { kind, listsBits, ...given }: Given & { kind: DictionaryKind; listsBits: boolean },
  { kernel }: Tools,
): { classes: number[]; tests: number[]; bits?: WrongBit[] }[] {
  const dictionary = new Dictionary({ ...given, network, targets }, kernel);
  return dictionary.groups(kind).map((classes) => {
    const failed = dictionary.testsFailedBy(classes[0]);
    const tests = listsBits
      ? [...given.patterns.keys()].filter((test) => (failed[test >> 5] >> test) & 1)
      : [];
    return {
      classes,
      tests,
      bits: listsBits && kind === 'full' ? dictionary.wrongBitsOf(classes[0]) : undefined,
    };
  });
}

/** Tests that tell some classes apart, and the groups that are left: proved equivalent, unless the run was stopped. */
export function distinguishClasses(
  { network, targets }: AtpgTask,
  { owners, seed }: { owners: Int32Array; seed: number },
  tools: Tools,
  { shouldStop }: Monitor,
): { patterns: Pattern[]; groups: number[][]; wasStopped: boolean } {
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
  return { patterns, groups: settled, wasStopped: shouldStop() };
}
