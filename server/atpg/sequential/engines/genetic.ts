import { X } from '../../../netlist/logic';
import { wordsPerMask } from '../../../engines/simulate/fault-simulator';
import type { Vector } from '../../../engines/simulate/aig';
import { lowestLane, type Start, Tally } from '../../../engines/simulate/trials';
import type { SequenceGenerator, Turns } from '../search/sequence-generator';
import { distancesToOutputs } from '../search/reach';
import { fittest, type Genome, Population } from './evolution';
import { StateTraversal } from './state-traversal';

const lengths = [4, 8, 16, 32, 64];
const generations = 8;
const propagationRounds = 3;
const flopDistance = 20;

/**
 * After Hsiao, Rudnick and Patel, "Dynamic State Traversal for Sequential Circuit Test Generation".
 * For one fault at a time, a genetic search first brings its effect into the flops, by state
 * traversal if need be, and another then carries it to an output, seeded with the sequences that
 * have carried effects from the same flops before.
 */
export function* genetic(generator: SequenceGenerator): Turns {
  const search = new GeneticSearch(generator);
  for (const { fault, pass } of generator.targets()) {
    search.target(fault, lengths[pass % lengths.length]);
    yield;
  }
}

class GeneticSearch {
  private readonly traversal: StateTraversal;
  private readonly tally = new Tally();
  /** By flop: an effect there scores 2 to this power, the more the nearer it is to an output. */
  private readonly worth: Uint8Array;
  /** By flop: the sequences that have lately carried an effect from it to an output. */
  private readonly distinguishing: Genome[][];

  constructor(private readonly generator: SequenceGenerator) {
    const { firstState, firstGate } = generator.aig;
    const distances = distancesToOutputs(generator.aig, flopDistance);
    this.worth = Uint8Array.from(distances.subarray(firstState, firstGate), (distance) =>
      Math.max(1, 6 - Math.floor(distance / flopDistance)),
    );
    this.distinguishing = Array.from(this.worth, () => []);
    this.traversal = new StateTraversal(generator);
  }

  target(fault: number, length: number): void {
    const { generator, distinguishing } = this;
    let start = generator.startOf(fault);
    const prefix: Vector[] = [];
    for (let round = 0; round <= propagationRounds && !generator.shouldStop(); round++) {
      const holders = effectsIn(start);
      const seeds = holders.flatMap((flop) => distinguishing[flop]).slice(0, 32);
      const best = this.evolve(start, length, [...seeds, ...this.excerpts(length)]);
      if (best.detects) {
        for (const flop of holders)
          distinguishing[flop] = [best.vectors, ...distinguishing[flop].slice(0, 3)];
        generator.offer([...prefix, ...best.vectors]);
        return;
      }
      let step: Vector[] | undefined = best.vectors;
      let next = this.after(start, step);
      if (effectsIn(next).length === 0) {
        step = round === 0 ? this.traversal.activation(start, length) : undefined;
        if (!step) break;
        next = this.after(start, step);
        if (generator.trials.detected[0] !== 0) return void generator.offer([...prefix, ...step]);
      }
      prefix.push(...step);
      start = next;
    }
    // While the sequence is empty, any chance detection is kept, to give later searches seeds.
    if (generator.vectors.length === 0) generator.offer(prefix);
  }

  /** Random stretches of the sequence so far. They make good seeds, as they reach useful states. */
  private excerpts(length: number): Genome[] {
    const { vectors } = this.generator;
    return Array.from({ length: Math.min(32, vectors.length) }, () => {
      const first = this.generator.randomBelow(vectors.length);
      return vectors.slice(first, first + length);
    });
  }

  /**
   * Runs the genetic search. Fitness counts fault effects in the flops, most of all in the last
   * cycle, and then the cycles that activate the fault.
   */
  private evolve(
    start: Start,
    length: number,
    seeds: readonly Genome[],
  ): { vectors: Vector[]; detects: boolean } {
    const { generator, tally, worth } = this;
    const { trials, aig } = generator;
    const population = new Population(generator, aig.inputCount, length, seeds);
    const excited = (start.injection.literal ^ 1) * wordsPerMask;
    const isStarting = start.good.includes(X);
    for (let generation = 1; ; generation++) {
      trials.reset(start);
      for (let cycle = 0; cycle < length; cycle++) {
        population.spread(cycle, trials.inputs);
        trials.step();
        const lane = lowestLane(trials.detected);
        if (lane >= 0) {
          tally.take();
          return { vectors: population.genomeOf(lane, cycle + 1), detects: true };
        }
        const isLast = cycle === length - 1;
        for (let word = 0; word < wordsPerMask; word++) {
          const contentionFree = ~trials.fought[word];
          tally.add(word, trials.good[excited + word] & contentionFree);
          for (let flop = 0; flop < worth.length; flop++) {
            const effect = trials.effectAt(aig.firstCapture + flop, word) & contentionFree;
            if (effect !== 0) tally.add(word, effect, worth[flop] + (isLast ? 3 : 0));
            const at = 2 * flop * wordsPerMask + word;
            if (isLast && isStarting)
              tally.add(word, trials.goodState[at] | trials.goodState[at + wordsPerMask]);
          }
        }
        generator.searchWork += 10 * worth.length;
      }
      const fitness = tally.take();
      if (generation === generations || generator.shouldStop())
        return { vectors: population.genomeOf(fittest(fitness)), detects: false };
      population.breed(fitness);
    }
  }

  private after(start: Start, vectors: readonly Vector[]): Start {
    const { trials } = this.generator;
    trials.reset(start);
    for (const vector of vectors) {
      trials.broadcast(vector);
      trials.step();
    }
    const [good, faulty] = [trials.goodState, trials.faultyState].map((masks) =>
      trials.stateOf(masks, 0),
    );
    return { ...start, good, faulty };
  }
}

/** The flops that hold the fault's effect. */
function effectsIn({ good, faulty }: Start): number[] {
  return [...good.keys()].filter((flop) => (good[flop] ^ faulty[flop]) === 1);
}
