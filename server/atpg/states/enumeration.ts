import { InputError } from '../../base/errors';
import { counted, grouped, listed } from '../../base/wording';
import { type Network, piCount, poCount } from '../../circuit/network';
import { countingBits, WordSimulator } from '../../engines/simulate/word-simulator';
import { indices, type Fsm } from './fsm';

const mostFlops = 16;
const mostBits = 22;
const mostSteps = 2 ** 30;

/**
 * The names are in network order. The first name in each list is the first character of a text, and
 * the highest bit of a number.
 */
export interface StateNames {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly flops: readonly string[];
}

export interface Enumeration {
  readonly machine: Fsm;
  /**
   * The number of input vectors left out, because in some state they make a flop X or cause bus
   * contention.
   */
  readonly vectorsLeftOut: number;
  /** Outputs that are unknown in some state. Under that vector they are X in every state. */
  readonly unknownOutputs: readonly string[];
}

export const bitsText = (value: number, width: number): string =>
  (value + 2 ** width).toString(2).slice(1);

/** Throws an `InputError` that gives the limit, if there is no state table or it is too large to make. */
export function checkEnumerable(network: Network): void {
  const { flopCount, controls, observed, nodeCount, fanin } = network;
  if (flopCount === 0)
    throw new InputError('This design has no flops, so it has no state to reset.');
  const size = `${counted(flopCount, 'flop')} and ${counted(piCount(network), 'free input')}`;
  const advice = 'Hold some inputs, or choose a smaller module as the top.';
  if (flopCount > mostFlops || controls.length > mostBits) {
    throw new InputError(
      `This design has ${size}, too many to list its states. The limit is ${mostFlops} flops, and ${mostBits} flops and inputs together. ${flopCount > mostFlops ? 'Choose a smaller module as the top.' : advice}`,
    );
  }
  const stepsPerWord = nodeCount + fanin.length + 32 * observed.length;
  const allowedBits = Math.floor(Math.log2((32 * mostSteps) / stepsPerWord));
  if (controls.length > allowedBits) {
    throw new InputError(
      `This design has ${size}. With this much logic, the limit is ${grouped(allowedBits)} together. ${advice}`,
    );
  }
}

/** Simulates every state under every input vector. */
export function enumerate(
  network: Network,
  names: StateNames,
  shouldStop: () => boolean,
): Enumeration {
  checkEnumerable(network);
  const { controls, observed, flopCount, constraint } = network;
  const [inputCount, outputCount] = [piCount(network), poCount(network)];
  const [stateCount, vectorCount] = [2 ** flopCount, 2 ** inputCount];
  const wordCount = Math.ceil((stateCount * vectorCount) / 32);
  // By observed node, a bit for each case `vector * stateCount + state`.
  const ones = Array.from(observed, () => new Int32Array(wordCount));
  // By observed node and then the constraint, a flag for each vector.
  const unknownUnder: (Uint8Array | undefined)[] = [];
  const markUnknown = (place: number, word: number, cases: number): void => {
    for (let bit = 0; cases !== 0 && bit < 32; bit++) {
      if ((cases >> bit) & 1)
        (unknownUnder[place] ??= new Uint8Array(vectorCount))[(32 * word + bit) >> flopCount] = 1;
    }
  };
  const simulator = new WordSimulator(network);
  for (let word = 0; word < wordCount; word++) {
    if (word % 1024 === 1023 && shouldStop())
      throw new InputError('The run was stopped before all the states were listed.');
    for (let control = 0; control < controls.length; control++)
      simulator.set(controls[control], countingBits(word, controls.length - 1 - control));
    simulator.run();
    observed.forEach((node, place) => {
      ones[place][word] = simulator.lanesAt(node, 1);
      markUnknown(place, word, ~simulator.knownLanes(node));
    });
    if (constraint >= 0) markUnknown(observed.length, word, ~simulator.lanesAt(constraint, 1));
  }

  const hazards = unknownUnder.slice(outputCount).filter((flags) => flags !== undefined);
  const vectors = indices(vectorCount).filter((vector) => !hazards.some((flags) => flags[vector]));
  if (vectors.length === 0) {
    const unknown = names.flops.filter((_, flop) => unknownUnder[outputCount + flop]);
    const causes = [
      unknown.length > 0 && `leaves the next value of ${listed(unknown)} unknown`,
      unknownUnder[observed.length] && 'lets bus drivers fight',
    ];
    throw new InputError(
      `This design has no state table: every input vector, in some state, ${causes.filter(Boolean).join(' or ')}. Look for a latch, a black box, an undriven net, or a clock or reset made by logic.`,
    );
  }

  const bitAt = (place: number, at: number): number => (ones[place][at >> 5] >> (at & 31)) & 1;
  const wordOf = (first: number, end: number, symbol: number, state: number): number => {
    const vector = vectors[symbol];
    let value = 0;
    for (let place = first; place < end; place++)
      value =
        (value << 1) |
        (unknownUnder[place]?.[vector] ? 0 : bitAt(place, vector * stateCount + state));
    return value;
  };
  const next = new Int32Array(vectors.length * stateCount);
  const output = new Int32Array(next.length);
  for (let symbol = 0, at = 0; symbol < vectors.length; symbol++) {
    // Outputs are taken 30 at a time. Each group is combined with a serial number for the groups
    // before it, so the key stays exact.
    const numbers = outputCount > 30 ? new Map<number, number>() : undefined;
    for (let state = 0; state < stateCount; state++, at++) {
      next[at] = wordOf(outputCount, observed.length, symbol, state);
      for (let first = 0; first < outputCount; first += 30) {
        const key =
          output[at] * 2 ** 30 + wordOf(first, Math.min(first + 30, outputCount), symbol, state);
        if (numbers && !numbers.has(key)) numbers.set(key, numbers.size + 1);
        output[at] = numbers?.get(key) ?? key;
      }
    }
  }
  return {
    machine: {
      stateCount,
      symbolCount: vectors.length,
      next,
      output,
      stateText: (state) => bitsText(state, flopCount),
      inputText: (symbol) => bitsText(vectors[symbol], inputCount),
      outputText: (state, symbol) =>
        names.outputs
          .map((_, place) =>
            unknownUnder[place]?.[vectors[symbol]] ? 'X' : wordOf(place, place + 1, symbol, state),
          )
          .join(''),
    },
    vectorsLeftOut: vectorCount - vectors.length,
    unknownOutputs: names.outputs.filter(
      (_, place) => unknownUnder[place] && vectors.some((vector) => unknownUnder[place]?.[vector]),
    ),
  };
}
