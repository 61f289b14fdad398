import type { Vector } from '../../../engines/simulate/aig';
import type { SequenceGenerator } from '../search/sequence-generator';

const firstLength = 31;
const mostLength = 4000;

/** Out of 256, for each input: how often it is 1, and how often it is drawn anew. */
interface Recipe {
  readonly ones: Uint16Array;
  readonly redraws: Uint16Array;
}

/**
 * Weighted random vectors. Plain ones reset most designs every other cycle, so inputs lean one way
 * and keep their values for a while. A recipe that detects something is the base of the next ones.
 */
export function* bursts(generator: SequenceGenerator): Generator<void, void> {
  const { inputCount } = generator.aig;
  const pick = (choices: readonly number[]): number =>
    choices[generator.randomBelow(choices.length)];
  const varied = (base: Recipe): Recipe => {
    const oneIn = pick([1, 2, 4, 8]);
    const vary = (values: Uint16Array, choices: readonly number[]): Uint16Array =>
      values.map((value) => (generator.randomBelow(oneIn) === 0 ? pick(choices) : value));
    return {
      ones: vary(base.ones, [0, 4, 32, 128, 128, 224, 252, 256]),
      redraws: vary(base.redraws, [pick([256, 256, 64, 16, 4])]),
    };
  };
  const [ones, redraws] = [128, 256].map((chance) => new Uint16Array(inputCount).fill(chance));
  const successes: Recipe[] = [];
  let recipe: Recipe = { ones, redraws };
  for (let reach = firstLength; ;) {
    const length = firstLength + generator.randomBelow(reach);
    if (generator.offer(burstOf(generator, recipe, length)) > 0) {
      successes.push(recipe);
    } else {
      reach = Math.min(mostLength, reach + 8);
      const recent = successes.slice(-16);
      recipe = varied(recent[generator.randomBelow(recent.length + 1)] ?? { ones, redraws });
    }
    yield;
  }
}

function burstOf(
  generator: SequenceGenerator,
  { ones, redraws }: Recipe,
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
