import type { Vector } from '../../../engines/simulate/aig';
import type { SequenceGenerator, Turns } from '../search/sequence-generator';
import { restored } from '../search/restoration';

const orders = [8, 16, 32, 64];
const mostBlocks = 32;

/**
 * After Giani, Sheng, Hsiao and Agrawal, "Efficient Spectral Techniques for Sequential ATPG".
 * Compaction leaves the vectors that matter. Each input's bits in them are taken apart into Walsh
 * functions, and new vectors are made from the strong ones, with noise for the rest.
 */
export function* spectral(generator: SequenceGenerator): Turns {
  let compacted: readonly Vector[] = [];
  let compactedAt = 0;
  let compactionWork = 0;
  let workSince = 0;
  for (let blocks = 1; ; blocks = Math.min(mostBlocks, blocks + 1)) {
    const { work, vectors } = generator;
    if (vectors.length !== compactedAt && workSince >= compactionWork) {
      const shorter = restored(generator, vectors);
      if (shorter && shorter.length < vectors.length) generator.replace(shorter);
      compacted = generator.vectors.slice();
      compactedAt = compacted.length;
      compactionWork = generator.work - work;
      workSince = 0;
    } else {
      const count = 1 + generator.randomBelow(blocks);
      generator.offer(
        compacted.length < orders[0]
          ? generator.freeCubes(16 * count)
          : extension(generator, compacted, count),
      );
      workSince += generator.work - work;
    }
    yield;
  }
}

function extension(
  generator: SequenceGenerator,
  source: readonly Vector[],
  blocks: number,
): Vector[] {
  const fitting = orders.filter((order) => order <= source.length);
  const order = fitting[generator.randomBelow(fitting.length)];
  const cutoff = (generator.randomBelow(4) / 2) * Math.sqrt(order);
  const noise = (generator.randomBelow(8) / 16) ** 2;
  // Holding a vector lets counters and pipelines run on.
  const holdOneIn = 2 ** generator.randomBelow(6);
  const mostHeld = 2 ** generator.randomBelow(6);
  const vectors: Vector[] = [];
  for (let block = 0, first = source.length; block < blocks; block++, first += order) {
    if (first + order > source.length || generator.randomBelow(4) === 0)
      first = generator.randomBelow(source.length - order + 1);
    for (const vector of filtered(generator, source.slice(first, first + order), cutoff, noise)) {
      const held = generator.randomBelow(holdOneIn) === 0 ? generator.randomBelow(mostHeld) : 0;
      for (let copy = 0; copy <= held; copy++) vectors.push(vector);
    }
    if (vectors.length > 64 * blocks) break;
  }
  return vectors;
}

/** A block rebuilt from its coefficients above a cutoff. A bit is as likely to be 1 as the wave is high there. */
function filtered(
  generator: SequenceGenerator,
  block: readonly Vector[],
  cutoff: number,
  noise: number,
): Vector[] {
  const order = block.length;
  const result = block.map((vector) => vector.slice());
  const wave = new Int32Array(order);
  for (let input = 0; input < block[0].length; input++) {
    for (let cycle = 0; cycle < order; cycle++) wave[cycle] = 2 * block[cycle][input] - 1;
    hadamard(wave);
    for (let index = 0; index < order; index++) if (Math.abs(wave[index]) < cutoff) wave[index] = 0;
    hadamard(wave);
    const scale = (order * (1 + noise)) / 2 ** 31;
    for (let cycle = 0; cycle < order; cycle++)
      result[cycle][input] = Number(wave[cycle] > generator.randomWord() * scale);
  }
  generator.searchWork += order * (25 * block[0].length + 100);
  return result;
}

/** The Walsh-Hadamard transform, in place. Done twice, it multiplies by the length. */
function hadamard(wave: Int32Array): void {
  for (let half = 1; half < wave.length; half *= 2) {
    for (let low = 0; low < wave.length; low = (low + half + 1) & ~half) {
      const high = wave[low + half];
      wave[low + half] = wave[low] - high;
      wave[low] += high;
    }
  }
}
