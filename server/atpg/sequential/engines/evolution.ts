import { blockSize, wordsPerMask } from '../../../engines/simulate/fault-simulator';
import type { SequenceGenerator } from '../search/sequence-generator';

/** Rows of bits: one for each cycle of a sequence. */
export type Genome = readonly Uint8Array[];

/** One individual for each lane of the trials, bred by tournament, crossover and mutation. */
export class Population {
  private readonly rowWords: number;
  private readonly size: number;
  private genes: Int32Array;
  private spare: Int32Array;
  private readonly square = new Int32Array(32);

  /** The seeds take up to half the places, and random bits fill what they leave. */
  constructor(
    private readonly generator: SequenceGenerator,
    private readonly width: number,
    readonly length: number,
    seeds: readonly Genome[],
  ) {
    const rowWords = (this.rowWords = Math.ceil(width / 32));
    const size = (this.size = rowWords * length);
    const genes = (this.genes = new Int32Array(blockSize * size));
    this.spare = new Int32Array(genes.length);
    for (let at = 0; at < genes.length; at++) {
      // Some individuals hold each row for a while.
      const holds =
        at % size >= rowWords && Math.floor(at / rowWords) % (1 + (Math.floor(at / size) & 7));
      genes[at] = holds ? genes[at - rowWords] : generator.randomWord();
    }
    seeds.slice(0, blockSize / 2).forEach((seed, lane) => {
      for (let row = 0; row < Math.min(length, seed.length); row++) {
        const first = lane * size + row * rowWords;
        genes.fill(0, first, first + rowWords);
        for (let bit = 0; bit < width; bit++)
          genes[first + (bit >> 5)] |= (seed[row][bit] & 1) << bit;
      }
    });
    generator.searchWork += 15 * genes.length + 2 * seeds.length * length * width;
  }

  /** Writes a mask for each bit of a row: the lanes whose individual has it set. */
  spread(row: number, masks: Int32Array): void {
    const { square, genes, size, rowWords, width } = this;
    for (let column = 0; column < rowWords; column++) {
      for (let word = 0; word < wordsPerMask; word++) {
        for (let lane = 0; lane < 32; lane++)
          square[lane] = genes[(32 * word + lane) * size + row * rowWords + column];
        transpose(square);
        for (let bit = 32 * column; bit < Math.min(width, 32 * column + 32); bit++)
          masks[bit * wordsPerMask + word] = square[bit & 31];
      }
    }
    this.generator.searchWork += 1200 * rowWords;
  }

  genomeOf(lane: number, length = this.length): Uint8Array[] {
    const { genes, size, rowWords } = this;
    return Array.from({ length }, (_, row) =>
      new Uint8Array(this.width).map(
        (_, bit) => (genes[lane * size + row * rowWords + (bit >> 5)] >>> bit) & 1,
      ),
    );
  }

  /** The next generation. The fittest individual lives on, in lane 0. */
  breed(fitness: Int32Array): void {
    const { generator, genes, spare, size, rowWords, length, width } = this;
    const winner = (): number => {
      const word = generator.randomWord();
      const [a, b] = [word & (blockSize - 1), (word >>> 8) & (blockSize - 1)];
      return (fitness[a] >= fitness[b] ? a : b) * size;
    };
    const best = fittest(fitness) * size;
    spare.set(genes.subarray(best, best + size));
    for (let child = size; child < genes.length; child += size) {
      const [mother, father] = [winner(), winner()];
      // A cut in time keeps a useful start whole; without one, each bit comes from either parent.
      const cut = generator.randomWord() & 1 ? rowWords * generator.randomBelow(length) : 0;
      for (let at = 0; at < size; at++) {
        const mask = cut === 0 ? generator.randomWord() : -Number(at < cut);
        spare[child + at] = (genes[mother + at] & mask) | (genes[father + at] & ~mask);
      }
      for (let flips = generator.randomBelow(2 + ((length * width) >> 6)); flips > 0; flips--) {
        const bit = generator.randomBelow(width);
        spare[child + rowWords * generator.randomBelow(length) + (bit >> 5)] ^= 1 << bit;
      }
    }
    [this.genes, this.spare] = [spare, genes];
    generator.searchWork += 8 * genes.length + 10_000;
  }
}

export function fittest(fitness: Int32Array): number {
  let best = 0;
  for (let lane = 1; lane < fitness.length; lane++) if (fitness[lane] > fitness[best]) best = lane;
  return best;
}

/** Mirrors 32 words of 32 bits in their diagonal, by swapping ever smaller corners. */
function transpose(square: Int32Array): void {
  for (let half = 16, mask = 0xffff; half > 0; half >>= 1, mask ^= mask << half) {
    for (let low = 0; low < 32; low = (low + half + 1) & ~half) {
      const swapped = ((square[low] >>> half) ^ square[low + half]) & mask;
      square[low] ^= swapped << half;
      square[low + half] ^= swapped;
    }
  }
}
