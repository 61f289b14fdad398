import type { Vector } from '../../../engines/simulate/aig';
import type { SequenceGenerator, Turns } from '../search/sequence-generator';

const firstLength = 31;
const mostLength = 4000;

/** For each input, out of 256: the chance that it is 1, and the chance that it is drawn anew. */
interface Weights {
  readonly ones: Uint16Array;
  readonly redraws: Uint16Array;
}

/**
 * Weighted random vectors. Uniform ones reset most designs every other cycle, so inputs are biased
 * and keep their values for a while. New weights are variations of those that detected something.
 */
export function* bursts(generator: SequenceGenerator): Turns {
  const { inputCount } = generator.aig;
  const pick = (choices: readonly number[]): number =>
    choices[generator.randomBelow(choices.length)];
  const varied = (base: Weights): Weights => {
    const oneIn = pick([1, 2, 4, 8]);
    const vary = (values: Uint16Array, choices: readonly number[]): Uint16Array =>
      values.map((value) => (generator.randomBelow(oneIn) === 0 ? pick(choices) : value));
    return {
      ones: vary(base.ones, [0, 4, 32, 128, 128, 224, 252, 256]),
      redraws: vary(base.redraws, [pick([256, 256, 64, 16, 4])]),
    };
  };
  const [ones, redraws] = [128, 256].map((chance) => new Uint16Array(inputCount).fill(chance));
  const successes: Weights[] = [];
  let weights: Weights = { ones, redraws };
  for (let reach = firstLength; ;) {
    const length = firstLength + generator.randomBelow(reach);
    if (generator.offer(burstOf(generator, weights, length)) > 0) {
      successes.push(weights);
    } else {
      reach = Math.min(mostLength, reach + 8);
      const recent = successes.slice(-16);
      weights = varied(recent[generator.randomBelow(recent.length + 1)] ?? { ones, redraws });
    }
    yield;
  }
}

function burstOf(
  generator: SequenceGenerator,
  { ones, redraws }: Weights,
  length: number,
): Vector[] {
  const width = ones.length;
  const bits = new Uint8Array(length * width);
  for (let at = 0; at < bits.length; at += width) {
    for (let input = 0; input < width; input++) {
      const word = generator.randomWord();
      const isDrawn = at === 0 || (word & 255) < redraws[input];
      bits[at + input] = isDrawn ? Number(word >>> 24 < ones[input]) : bits[at - width + input];
    }
  }
  generator.searchWork += 6 * bits.length + 100 * length;
  return Array.from({ length }, (_, cycle) => bits.subarray(cycle * width, (cycle + 1) * width));
}
