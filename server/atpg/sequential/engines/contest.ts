import { shuffle } from '../../../base/random';
import { grouped } from '../../../base/wording';
import { blockSize, wordsPerMask } from '../../../engines/simulate/fault-simulator';
import type { Vector } from '../../../engines/simulate/aig';
import { flipLane, hasLane, lowestLane, type Start, Tally } from '../../../engines/simulate/trials';
import type { SequenceGenerator, Turns } from '../search/sequence-generator';
import { distancesToOutputs } from '../search/reach';
import { DynamicTestability } from './dynamic-testability';

/** A phase ends after this many vectors in a row without a gain. */
const patience = { initialising: 64, concurrent: 48, single: 12 };
/** The concurrent phase adds up the distances of this many faults at a time. */
const faultsCosted = 64;
const trialsForOneFault = 32;
const flopDistance = 10;

/**
 * Agrawal, Cheng and Agrawal, "A Directed Search Method for Test Generation Using a Concurrent
 * Simulator" (CONTEST). Each vector is the cheapest of the last one and those one bit away from it.
 * The cost is first the number of unknown flops, then the distance of all faults' effects from the
 * outputs, and then the dynamic testability of one fault.
 */
export function* contest(generator: SequenceGenerator): Turns {
  const search = new DirectedSearch(generator);
  yield* search.initialise();
  const targets = generator.targets();
  while (generator.openCount > 0) {
    yield* search.detectConcurrently();
    for (let turn = 0; turn < 8; turn++) {
      const next = targets.next();
      if (!next.done) search.detectOne(next.value.fault, next.value.pass);
      yield;
    }
  }
}

class DirectedSearch {
  private readonly tally = new Tally();
  private readonly distances: Float64Array;
  private readonly nearestFirst: Int32Array;
  private readonly testability: DynamicTestability;
  private vector: Vector;

  constructor(private readonly generator: SequenceGenerator) {
    const distances = (this.distances = distancesToOutputs(generator.aig, flopDistance));
    this.nearestFirst = Int32Array.from(distances.keys())
      .filter((node) => distances[node] < Infinity)
      .sort((a, b) => distances[a] - distances[b]);
    this.testability = new DynamicTestability(generator);
    this.vector = this.randomVector();
  }

  *initialise(): Turns {
    const { generator, tally } = this;
    const { trials, simulator, aig } = generator;
    let fewest = aig.stateCount;
    for (let idle = 0; fewest > 0 && idle < patience.initialising; idle++) {
      const count = this.spreadTrials(blockSize);
      trials.reset({ good: simulator.stateOf(generator.now) });
      trials.step();
      for (let at = 0; at < trials.goodState.length; at++)
        tally.add(at % wordsPerMask, trials.goodState[at]);
      const costs = tally.take().map((known) => aig.stateCount - known);
      const best = this.takeCheapest(costs.subarray(0, count));
      generator.append([this.vector]);
      if (costs[best] < fewest) [fewest, idle] = [costs[best], 0];
      else if (idle % 4 === 3) this.vector = this.randomVector();
      yield;
    }
    if (fewest === 0) return;
    generator.notes.push(
      `Initialisation stopped with ${grouped(fewest)} of ${grouped(aig.stateCount)} unscanned flops still at X: no trial vector sets them. Give them a reset, or scan them.`,
    );
  }

  *detectConcurrently(): Turns {
    const { generator } = this;
    let sample: number[] = [];
    for (
      let idle = 0, last = Infinity;
      idle < patience.concurrent && generator.openCount > 0;
      idle++
    ) {
      if (idle % 8 === 0) {
        sample = shuffle([...generator.now.faults], generator.randomWord).slice(0, faultsCosted);
        last = Infinity;
      }
      const count = this.spreadTrials(blockSize);
      for (const fault of sample) this.addNearness(generator.startOf(fault));
      const costs = this.tally.take().map((nearness) => -nearness);
      const cost = costs[this.takeCheapest(costs.subarray(0, count))];
      const { openCount } = generator;
      generator.append([this.vector]);
      if (generator.openCount < openCount) idle = -1;
      else if (cost >= last) this.vector = this.randomVector();
      last = cost < last ? cost : Infinity;
      yield;
    }
  }

  detectOne(fault: number, pass: number): void {
    const { generator } = this;
    const { trials } = generator;
    let start = generator.startOf(fault);
    const vectors: Vector[] = [];
    const mostIdle = patience.single * (1 + pass);
    for (let idle = 0, least = Infinity; idle < mostIdle && !generator.shouldStop(); idle++) {
      const count = this.spreadTrials(trialsForOneFault);
      trials.reset(start);
      trials.step();
      const detecting = lowestLane(trials.detected);
      if (detecting >= 0) return void generator.offer([...vectors, trials.vectorOf(detecting)]);
      const costs = new Float64Array(count).map((_, lane) => this.testability.costOf(start, lane));
      const best = this.takeCheapest(costs);
      vectors.push(this.vector);
      const [good, faulty] = [trials.goodState, trials.faultyState].map((masks) =>
        trials.stateOf(masks, best),
      );
      start = { ...start, good, faulty };
      if (costs[best] < least) [least, idle] = [costs[best], 0];
    }
  }

  /** Adds to each trial's score: the nearer the fault effect gets to an output, the more. */
  private addNearness(start: Start): void {
    const { tally, distances, nearestFirst, generator } = this;
    const beyond = distances[nearestFirst[nearestFirst.length - 1]] + flopDistance;
    generator.trials.reset(start);
    generator.trials.step();
    for (let word = 0; word < wordsPerMask && 32 * word <= generator.aig.inputCount; word++) {
      for (let index = 0, waiting = -1; index < nearestFirst.length && waiting !== 0; index++) {
        const lanes = generator.trials.effectAt(nearestFirst[index], word) & waiting;
        if (lanes === 0) continue;
        waiting ^= lanes;
        const distance = distances[nearestFirst[index]];
        const nearness = distance === 0 ? 2 * beyond : beyond - distance;
        for (let plane = 0; nearness >> plane > 0; plane++)
          if ((nearness >> plane) & 1) tally.add(word, lanes, plane);
      }
      generator.searchWork += 4 * nearestFirst.length;
    }
  }

  /** Lane 0 repeats the last vector, and each other changes one bit of it. Returns the lanes used. */
  private spreadTrials(most: number): number {
    const { trials, randomWord } = this.generator;
    const inputs = shuffle([...this.vector.keys()], randomWord).slice(0, most - 1);
    trials.broadcast(this.vector);
    inputs.forEach((input, index) => flipLane(trials.inputs, input, index + 1));
    this.generator.searchWork += 5000 + 20 * this.vector.length;
    return inputs.length + 1;
  }

  /** On a tie a changed vector wins, so that the search moves along a plateau. */
  private takeCheapest(costs: Int32Array | Float64Array): number {
    const { trials } = this.generator;
    let best = 0;
    for (let lane = 1; lane < costs.length; lane++) {
      if (hasLane(trials.fought, 0, lane)) continue;
      if (costs[lane] <= costs[best] || hasLane(trials.fought, 0, best)) best = lane;
    }
    this.vector = trials.vectorOf(best);
    return best;
  }

  private randomVector(): Vector {
    return new Uint8Array(this.generator.aig.inputCount).map(() => this.generator.randomWord() & 1);
  }
}
