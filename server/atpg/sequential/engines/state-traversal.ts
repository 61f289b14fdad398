import { X } from '../../../netlist/logic';
import { blockSize, wordsPerMask } from '../../../engines/simulate/fault-simulator';
import type { State, Vector } from '../../../engines/simulate/aig';
import { flipLane, hasLane, lowestLane, type Start, Tally } from '../../../engines/simulate/trials';
import type { SequenceGenerator } from '../search/sequence-generator';
import { fittest, type Genome, Population } from './evolution';

const activationGenerations = 16;
const justificationGenerations = 12;

/** Activates a hard fault: finds a state in which one vector does it, and then a way to that state. */
export class StateTraversal {
  private readonly tally = new Tally();
  /** The states that the sequence has visited: for each run of cycles, a word by literal of what the flops capture. */
  private visited: { first: number; cycles: number; truths: Int32Array }[] = [];
  private visitedBy: readonly Vector[] = [];
  private visitedLength = 0;

  constructor(private readonly generator: SequenceGenerator) {}

  activation(start: Start, length: number): Vector[] | undefined {
    const found = this.activatingFrame(start);
    const way =
      found && this.justify(start, this.relaxed(start, found.state, found.vector), length);
    return way && [...way, found.vector];
  }

  /** The lanes whose last cycle brought an effect to an output or a flop. */
  private activated(): Int32Array {
    const { trials, aig } = this.generator;
    this.generator.searchWork += 10 * (aig.constraint - aig.firstSink);
    return trials.detected.map((detected, word) => {
      let lanes = detected;
      for (let sink = aig.firstCapture; sink < aig.constraint; sink++)
        lanes |= trials.effectAt(sink, word);
      return lanes;
    });
  }

  /**
   * Searches one time frame for a state and a vector that activate the fault, with PPIs as free as
   * PIs.
   */
  private activatingFrame(start: Start): { state: State; vector: Vector } | undefined {
    const { generator, tally } = this;
    const { trials, aig } = generator;
    const { inputCount, stateCount, firstGate, firstSink } = aig;
    const population = new Population(generator, inputCount + stateCount, 1, []);
    const masks = new Int32Array((inputCount + stateCount) * wordsPerMask);
    for (let generation = 0; generation < activationGenerations; generation++) {
      trials.reset(start);
      population.spread(0, masks);
      trials.inputs.set(masks.subarray(0, trials.inputs.length));
      for (let at = 0; at < stateCount * wordsPerMask; at++) {
        const slot = 2 * at - (at % wordsPerMask);
        trials.goodState[slot] = masks[trials.inputs.length + at];
        trials.goodState[slot + wordsPerMask] = ~trials.goodState[slot];
      }
      trials.faultyState.set(trials.goodState);
      trials.step();
      const lane = lowestLane(this.activated());
      if (lane >= 0) {
        const [bits] = population.genomeOf(lane);
        return { vector: bits.slice(0, inputCount), state: bits.slice(inputCount) };
      }
      for (let word = 0; word < wordsPerMask; word++) {
        tally.add(word, trials.good[(start.injection.literal ^ 1) * wordsPerMask + word]);
        for (let node = firstGate; node < firstSink; node++)
          tally.add(word, trials.effectAt(node, word));
      }
      generator.searchWork += 10 * aig.nodeCount;
      population.breed(tally.take());
    }
    return undefined;
  }

  /**
   * State relaxation: the literals of the state that the vector needs. Lane n tries the next n + 1
   * flops at X, so one simulation finds the first flop that must stay.
   */
  private relaxed(start: Start, full: State, vector: Vector): number[] {
    const { trials } = this.generator;
    const state = full.slice();
    const literalOf = (flop: number): number => 2 * flop + (state[flop] ^ 1);
    for (let first = 0; first < state.length;) {
      const count = Math.min(blockSize, state.length - first);
      trials.reset({ ...start, good: state, faulty: state });
      const lanes = new Int32Array(wordsPerMask);
      for (let lane = 0; lane < count; lane++) {
        trials.goodState.set(lanes, literalOf(first + lane) * wordsPerMask);
        flipLane(lanes, 0, lane);
      }
      trials.faultyState.set(trials.goodState);
      trials.broadcast(vector);
      trials.step();
      const activated = this.activated();
      let spared = 0;
      while (spared < count && hasLane(activated, 0, spared)) state[first + spared++] = X;
      first += spared + Number(spared < count);
      this.generator.searchWork += 40 * count;
    }
    return [...state.keys()].filter((flop) => state[flop] !== X).map(literalOf);
  }

  /** State justification: a sequence that reaches the wanted state, or the nearest state found. */
  private justify(start: Start, wanted: readonly number[], length: number): Vector[] {
    const { generator, tally } = this;
    const { trials, aig } = generator;
    const population = new Population(
      generator,
      aig.inputCount,
      length,
      this.transfers(wanted, length),
    );
    for (let generation = 1; ; generation++) {
      const fitness = new Int32Array(blockSize).fill(-1);
      const ends = new Int32Array(blockSize);
      trials.reset({ good: start.good });
      for (let cycle = 0; cycle < length; cycle++) {
        population.spread(cycle, trials.inputs);
        trials.step();
        for (let word = 0; word < wordsPerMask; word++) {
          for (const literal of wanted)
            tally.add(word, trials.goodState[literal * wordsPerMask + word] & ~trials.fought[word]);
        }
        const matches = tally.take();
        for (let lane = 0; lane < blockSize; lane++) {
          if (matches[lane] <= fitness[lane]) continue;
          fitness[lane] = matches[lane];
          ends[lane] = cycle + 1;
        }
        generator.searchWork += 1500 + 20 * wanted.length;
      }
      const best = fittest(fitness);
      const isOver = generation === justificationGenerations || generator.shouldStop();
      if (isOver || fitness[best] === wanted.length) return population.genomeOf(best, ends[best]);
      population.breed(fitness);
    }
  }

  /** State-transfer sequences: the stretches of the sequence that led to the visited states most like the wanted one. */
  private transfers(wanted: readonly number[], length: number): Genome[] {
    const { generator } = this;
    const { vectors } = generator;
    this.updateVisited();
    const matches = new Int32Array(vectors.length);
    for (const { first, cycles, truths } of this.visited) {
      for (const literal of wanted)
        for (let cycle = 0; cycle < cycles; cycle++)
          matches[first + cycle] += (truths[literal] >>> cycle) & 1;
    }
    generator.searchWork += vectors.length * (2 * wanted.length + 10);
    const most = matches.reduce((a, b) => Math.max(a, b), 0);
    const nearest: number[] = [];
    for (let cycle = 0; cycle < matches.length; cycle++)
      if (matches[cycle] === most) nearest.push(cycle);
    return Array.from({ length: nearest.length > 0 ? blockSize / 4 : 0 }, () => {
      const end = nearest[generator.randomBelow(nearest.length)] + 1;
      return vectors.slice(Math.max(0, end - 1 - generator.randomBelow(length)), end);
    });
  }

  private updateVisited(): void {
    const { simulator, aig, vectors } = this.generator;
    if (vectors === this.visitedBy && vectors.length < 1.1 * this.visitedLength) return;
    this.visited = [];
    this.visitedBy = vectors;
    this.visitedLength = 0;
    simulator.trace(simulator.powerUp([]), vectors, (truths, cycles) => {
      const captures = truths.slice(2 * aig.firstCapture, 2 * aig.constraint);
      this.visited.push({ first: this.visitedLength, cycles, truths: captures });
      this.visitedLength += cycles;
    });
  }
}
