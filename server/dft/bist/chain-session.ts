import type { AtpgTask } from '../../atpg/combinational/task';
import { lfsrStates, misrStep, parityOf, powerOfX, product } from '../../base/lfsr';
import type { Monitor } from '../../base/monitor';
import type { StorageCell } from '../../circuit/expansion';
import { Verdict } from '../../circuit/faults/fault';
import { ppoOf } from '../../circuit/network';
import { Mode } from '../../circuit/scan/mode';
import type { PortBit } from '../../circuit/wiring';
import { FaultPropagator } from '../../engines/simulate/fault-propagator';
import { laneCount, lowestLane, WordSimulator } from '../../engines/simulate/word-simulator';
import type { ChainScheme } from './chain-scheme';
import { checkTime, Fate, type Session } from './session';
import { contentionRefusal, unknownRefusal } from './unknowns';

/**
 * Simulates a STUMPS session pattern by pattern, without clocking the shifts. The MISR is linear,
 * so a fault changes the signature by the XOR of what each of its errors would.
 */
export class ChainSession implements Session {
  readonly fates: Uint8Array;
  readonly firstPattern: Int32Array;
  readonly notes = [];
  /** By pattern: the MISR state once the response has left the chains. */
  readonly signatures: Uint32Array;
  private readonly simulator: WordSimulator;
  private readonly propagator: FaultPropagator;
  private readonly prpgStates: Uint32Array;
  /** By chain and cell: the cell's PPO. */
  private readonly ppos: number[][];
  /**
   * By PO or PPO that feeds the MISR, and by lane: what an error adds to the MISR by the end of the
   * block.
   */
  private readonly weights = new Map<number, Uint32Array>();
  /** The POs and PPOs at which an error during a shift is sure to reach the MISR. */
  private readonly links = new Set<number>();
  /** By class: the XOR of the faulty and the good MISR state. */
  private readonly differences: Uint32Array;

  constructor(
    private readonly scheme: ChainScheme,
    private readonly task: AtpgTask,
    monitor: Monitor,
  ) {
    const { view, patterns, generator, seed, cycles, chains } = scheme;
    const { network, flops } = view.circuit;
    this.simulator = new WordSimulator(network);
    this.propagator = new FaultPropagator(network);
    this.prpgStates = lfsrStates(generator, seed, cycles + 1);
    this.signatures = new Uint32Array(patterns);
    this.differences = new Uint32Array(task.targets.length);
    this.fates = task.verdicts.map((verdict) =>
      verdict === Verdict.DetectedByChainTest ? Fate.DetectedInShift : Fate.Missed,
    );
    this.firstPattern = Int32Array.from(this.fates, (fate) => (fate === Fate.Missed ? -1 : 0));
    const nodes = new Map<StorageCell, number>(
      flops.map((flop, index) => [flop, ppoOf(network, index)]),
    );
    this.ppos = chains.map(({ cells }) => cells.map((cell) => nodes.get(cell) as number));
    this.weighErrors();
    this.findLinks();

    for (let first = 0; first < patterns; first += laneCount) {
      const count = Math.min(laneCount, patterns - first);
      this.capture(first, count);
      this.sign(first, count);
      this.followErrors(first, -1 >>> (laneCount - count));
      if (chains.length > 0) this.followShift(first, Math.min(count, patterns - 1 - first));
      monitor.report({ decided: first + count, total: patterns, tests: first + count });
      checkTime(monitor);
    }
    this.fates.forEach((fate, faultClass) => {
      if (fate === Fate.Missed && this.firstPattern[faultClass] >= 0)
        this.fates[faultClass] = this.differences[faultClass] ? Fate.Detected : Fate.Aliased;
    });
  }

  get signature(): number {
    return this.signatures[this.scheme.patterns - 1];
  }

  private weighErrors(): void {
    const { view, chains, outputs, shift, compactor } = this.scheme;
    const perPattern = powerOfX(compactor, shift + 1);
    const weigh = (node: number, exponent: number): void => {
      const weights = new Uint32Array(laneCount).fill(powerOfX(compactor, exponent));
      for (let lane = laneCount - 2; lane >= 0; lane--)
        weights[lane] = product(compactor, weights[lane + 1], perPattern);
      this.weights.set(node, weights);
    };
    for (const { output, stage } of outputs)
      weigh(view.circuit.network.observed[output], stage + shift);
    chains.forEach(({ stage, cells }, chain) =>
      this.ppos[chain].forEach((node, cell) => weigh(node, stage + shift - cells.length + cell)),
    );
  }

  /**
   * In a chain of full length, the first bit shifted in ends in the last cell. An error in that bit
   * reaches the MISR only if the capture cycle shows that cell.
   */
  private findLinks(): void {
    const { view, chains, shift } = this.scheme;
    const { network, outputs } = view.circuit;
    const mode = new Mode(view.circuit);
    chains.forEach(({ cells, scanOut }, chain) => {
      const end = network.observed[outputs.indexOf(scanOut)];
      const showsLast = this.weights.has(end) && mode.storeAt(mode.literals[end]) === cells.at(-1);
      for (const node of this.ppos[chain].slice(cells.length < shift || showsLast ? 0 : 1))
        this.links.add(node);
      this.links.add(end);
    });
  }

  private inputAt(port: PortBit, cycle: number): number {
    return parityOf(this.prpgStates[cycle] & (this.scheme.taps.get(port) as number));
  }

  /** The values of one input in cycle `step` of each pattern of a block. */
  private inputWord(port: PortBit, first: number, count: number, step: number): number {
    let word = 0;
    for (let lane = 0; lane < count; lane++)
      word |= this.inputAt(port, (first + lane) * (this.scheme.shift + 1) + step) << lane;
    return word;
  }

  private setInputs(first: number, count: number, step: number): void {
    const { view, taps, levels, shift } = this.scheme;
    const nodeOf = ({ terminal }: PortBit): number => view.circuit.terminalLine[terminal];
    for (const port of taps.keys())
      this.simulator.set(nodeOf(port), this.inputWord(port, first, count, step));
    for (const [port, both] of levels)
      this.simulator.set(nodeOf(port), -both[Number(step < shift)]);
  }

  private capture(first: number, count: number): void {
    const { simulator } = this;
    const { view, chains, shift } = this.scheme;
    const { circuit } = view;
    this.setInputs(first, count, shift);
    for (const { cells, scanIn, inverted } of chains)
      cells.forEach(({ state }, cell) =>
        simulator.set(
          state,
          this.inputWord(scanIn, first, count, shift - 1 - cell) ^ -inverted[cell],
        ),
      );
    simulator.run();
    const used = -1 >>> (laneCount - count);
    for (const node of this.weights.keys()) {
      const unknown = used & ~simulator.knownLanes(node);
      if (unknown) throw unknownRefusal(circuit, simulator.laneValues(lowestLane(unknown)), node);
    }
    const { constraint } = circuit.network;
    if (constraint >= 0 && used & ~simulator.lanesAt(constraint, 1))
      throw contentionRefusal(circuit);
  }

  private sign(first: number, count: number): void {
    const { view, chains, outputs, shift, compactor } = this.scheme;
    const { simulator } = this;
    const { observed } = view.circuit.network;
    let misr = this.signatures[first - 1] ?? 0;
    for (let lane = 0; lane < count; lane++) {
      const bitAt = (node: number): number => (simulator.lanesAt(node, 1) >>> lane) & 1;
      let inputs = 0;
      for (const { output, stage } of outputs) inputs ^= bitAt(observed[output]) << stage;
      misr = misrStep(compactor, misr, inputs);
      for (let step = 0; step < shift; step++) {
        inputs = 0;
        chains.forEach(({ cells, inverted, invertsOut, scanIn, stage }, chain) => {
          const cell = cells.length - 1 - step;
          // A short chain is empty early, and then shifts out the start of the next load.
          const bit =
            cell >= 0
              ? bitAt(this.ppos[chain][cell]) ^ Number(inverted[cell])
              : this.inputAt(scanIn, (first + lane + 1) * (shift + 1) - 1 - cell);
          inputs ^= (bit ^ Number(invertsOut)) << stage;
        });
        misr = misrStep(compactor, misr, inputs);
      }
      this.signatures[first + lane] = misr;
    }
  }

  private followErrors(first: number, used: number): void {
    const { fates, firstPattern, differences } = this;
    const { compactor, shift } = this.scheme;
    const perBlock = powerOfX(compactor, laneCount * (shift + 1));
    let [sum, showing, unknowns] = [0, 0, 0];
    const visit = (node: number, wrong: number, unknown: number): void => {
      const weights = this.weights.get(node);
      if (!weights) return;
      showing |= wrong & used;
      unknowns |= unknown & used;
      for (let rest = wrong & used; rest !== 0; rest &= rest - 1) sum ^= weights[lowestLane(rest)];
    };
    this.task.targets.forEach((fault, faultClass) => {
      if (fates[faultClass] !== Fate.Missed) return;
      sum = showing = unknowns = 0;
      this.propagator.propagate(this.simulator, fault, visit);
      differences[faultClass] = product(compactor, differences[faultClass], perBlock) ^ sum;
      if (showing && firstPattern[faultClass] < 0)
        firstPattern[faultClass] = first + lowestLane(showing);
      if (unknowns) fates[faultClass] = Fate.Unknown;
    });
  }

  /** Simulates the first cycle of the shift after each of `count` captures. */
  private followShift(first: number, count: number): void {
    const { simulator, fates, firstPattern, links } = this;
    if (count === 0) return;
    const words = this.ppos.map((nodes) => nodes.map((node) => simulator.lanesAt(node, 1)));
    this.scheme.chains.forEach(({ cells }, chain) =>
      cells.forEach(({ state }, cell) => simulator.set(state, words[chain][cell])),
    );
    this.setInputs(first + 1, count, 0);
    simulator.run();
    const used = -1 >>> (laneCount - count);
    let [showing, unknowns] = [0, 0];
    const visit = (node: number, wrong: number, unknown: number): void => {
      if (!links.has(node)) return;
      showing |= wrong & used;
      unknowns |= unknown & used;
    };
    this.task.targets.forEach((fault, faultClass) => {
      if (fates[faultClass] !== Fate.Missed) return;
      showing = unknowns = 0;
      this.propagator.propagate(simulator, fault, visit);
      if (showing && firstPattern[faultClass] < 0)
        firstPattern[faultClass] = first + lowestLane(showing);
      if (showing | unknowns) fates[faultClass] = unknowns ? Fate.Unknown : Fate.DetectedInShift;
    });
  }
}
