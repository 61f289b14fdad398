import { coneOf, type Model } from './model';

/** The values from `low` to `high` of each input of a space. */
interface Box {
  readonly low: readonly number[];
  readonly high: readonly number[];
}

export interface Cover {
  /** Each like `x1[0,1] x3[2,2]`, after its level and a dot where that is not the highest. */
  readonly terms: readonly string[];
  readonly hasAllTerms: boolean;
}

const mostTerms = 64;

/** Every vector of the inputs that some gates depend on. A vector's number has the first input as its highest digit. */
export class Space {
  readonly cone: number[];
  readonly inputs: number[];
  readonly size: number;
  readonly strides: number[];
  /** The steps of one pass over the cone. */
  readonly cost: number;

  constructor(
    private readonly model: Model,
    ends: Iterable<number>,
  ) {
    this.cone = coneOf(model, ends);
    const inCone = new Set(this.cone);
    this.inputs = model.inputs.filter((input) => inCone.has(input));
    this.size = model.radix ** this.inputs.length;
    this.strides = this.inputs.map((_, at) => model.radix ** (this.inputs.length - 1 - at));
    this.cost = this.cone.reduce((sum, gate) => sum + 1 + model.gates[gate].inputs.length, 0);
  }

  digitOf(vector: number, at: number): number {
    return Math.floor(vector / this.strides[at]) % this.model.radix;
  }

  apply(vector: number, values: Uint8Array): void {
    this.inputs.forEach((input, at) => (values[input] = this.digitOf(vector, at)));
  }

  /** Scales a count of this space's vectors to a count of vectors over all the model's inputs. */
  widened(count: number): bigint {
    const { radix, inputs } = this.model;
    return BigInt(count) * BigInt(radix) ** BigInt(inputs.length - this.inputs.length);
  }

  /** A digit for each input of the model, with 0 for those that do not matter. */
  vectorText(vector: number): string {
    const digits = new Map(this.inputs.map((input, at) => [input, this.digitOf(vector, at)]));
    return this.model.inputs.map((input) => digits.get(input) ?? 0).join('');
  }

  /**
   * Covers a function, given as a table by vector, with the maximum of some terms. Each term is a
   * maximal box. `hidden` is an input to leave out.
   */
  cover(table: Uint8Array, hidden = -1): Cover {
    const { radix, gates } = this.model;
    const terms: string[] = [];
    const isCovered = new Uint8Array(this.size);
    for (let level = radix - 1; level > 0; level--) {
      for (
        let vector = table.indexOf(level);
        vector >= 0;
        vector = table.indexOf(level, vector + 1)
      ) {
        if (isCovered[vector]) continue;
        if (terms.length === mostTerms) return { terms, hasAllTerms: false };
        const { low, high } = this.grown(table, vector, isCovered);
        const windows = this.inputs.flatMap((input, at) =>
          input === hidden || high[at] - low[at] === radix - 1
            ? []
            : `${gates[input].name}[${low[at]},${high[at]}]`,
        );
        const text = windows.join(' ');
        terms.push(level === radix - 1 ? text : text ? `${level}·${text}` : String(level));
      }
    }
    return { terms, hasAllTerms: true };
  }

  private grown(table: Uint8Array, seed: number, isCovered: Uint8Array): Box {
    const level = table[seed];
    const low = this.inputs.map((_, at) => this.digitOf(seed, at));
    const high = low.slice();
    let vectors = [seed];
    this.strides.forEach((stride, at) => {
      const [slice, start] = [vectors, low[at]];
      const joins = (digit: number): boolean => {
        if (digit < 0 || digit >= this.model.radix) return false;
        const moved = slice.map((vector) => vector + (digit - start) * stride);
        if (moved.some((vector) => table[vector] < level)) return false;
        vectors = vectors.concat(moved);
        return true;
      };
      while (joins(low[at] - 1)) low[at]--;
      while (joins(high[at] + 1)) high[at]++;
    });
    for (const vector of vectors) isCovered[vector] = 1;
    return { low, high };
  }
}
