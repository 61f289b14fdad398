import type { Literals } from '../../engines/solve/circuit-solver';

/** Values of nodes, as one bit for each node and value. */
export class LiteralSet {
  private readonly bits: Int32Array;

  constructor(nodeCount: number, literals: Literals) {
    const bits = (this.bits = new Int32Array((nodeCount >> 4) + 1));
    for (let index = 0; index < literals.length; index++)
      bits[literals[index] >> 5] |= 1 << literals[index];
  }

  contradicts(literals: Literals): boolean {
    const { bits } = this;
    for (let index = 0; index < literals.length; index++) {
      if (bits[literals[index] >> 5] & (1 << (literals[index] ^ 1))) return true;
    }
    return false;
  }

  countOf(literals: Literals): number {
    const { bits } = this;
    let count = 0;
    for (let index = 0; index < literals.length; index++)
      count += (bits[literals[index] >> 5] >>> literals[index]) & 1;
    return count;
  }
}
