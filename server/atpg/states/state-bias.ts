import { randomWords } from '../../base/random';
import { type Network, piCount, ppiOf, ppoNodes } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { laneCount, WordSimulator } from '../../engines/simulate/word-simulator';

const steps = 96;

export interface StateBias {
  readonly stateCount: number;
  /** By flop: the share of the states in which it is 1, less the share in which it is 0. */
  readonly bias: Float64Array;
  /** By flop: no state gives it a value. */
  readonly staysUnknown: readonly boolean[];
  /** Whether a node is known at the end of most walks. */
  readonly settles: (node: number) => boolean;
}

/**
 * Collects the states that random inputs reach from X. A walk that finds nothing new restarts from
 * another state, so small machines are covered fully. States with an X count only if there are no
 * others.
 */
export function stateBias(network: Network, seed: number): StateBias {
  const { controls, flopCount } = network;
  const inputCount = piCount(network);
  const ppos = ppoNodes(network);
  const simulator = new WordSimulator(network);
  const randomWord = randomWords(seed);
  const decoder = new TextDecoder();
  const seen = new Set<string>();
  const states: Uint8Array[] = [];
  const walks = new Array<Uint8Array>(laneCount).fill(new Uint8Array(flopCount).fill(X));
  for (let step = 0; step < steps; step++) {
    for (let input = 0; input < inputCount; input++) simulator.set(controls[input], randomWord());
    for (let flop = 0; flop < flopCount; flop++) {
      let [ones, zeros] = [0, 0];
      for (let lane = 0; lane < laneCount; lane++) {
        ones |= (walks[lane][flop] & 1) << lane;
        zeros |= Number(walks[lane][flop] === 0) << lane;
      }
      simulator.set(ppiOf(network, flop), ones, zeros);
    }
    simulator.run();
    for (let lane = 0; lane < laneCount; lane++) {
      const state = new Uint8Array(flopCount);
      for (let flop = 0; flop < flopCount; flop++)
        state[flop] = simulator.valueAt(ppos[flop], lane);
      const isNew = seen.size < seen.add(decoder.decode(state)).size;
      if (isNew) states.push(state);
      // Half of the walks go on from the latest states, which have been tried least.
      const back = (randomWord() >>> 0) % Math.min(states.length, lane % 2 ? 2 : Infinity);
      walks[lane] = isNew ? state : states[states.length - 1 - back];
    }
  }

  const whole = states.filter((state) => !state.includes(X));
  const counted = whole.length > 0 ? whole : states;
  const counts = new Int32Array(3 * flopCount);
  for (const state of counted)
    for (let flop = 0; flop < flopCount; flop++) counts[3 * flop + state[flop]]++;
  return {
    stateCount: counted.length,
    bias: Float64Array.from(
      ppos,
      (_, flop) => (counts[3 * flop + 1] - counts[3 * flop]) / counted.length,
    ),
    staysUnknown: Array.from(ppos, (_, flop) => counts[3 * flop + X] === counted.length),
    settles: (node) =>
      (simulator.knownLanes(node) >>> 0).toString(2).split('1').length > laneCount * 0.75,
  };
}
