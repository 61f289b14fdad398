import {
  controllingValue,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  Op,
} from '../../circuit/network';

const lowBits = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

/** One bit of each of the 32 numbers from `32 * word` on. */
export const countingBits = (word: number, bit: number): number =>
  bit < 5 ? lowBits[bit] : -((word >> (bit - 5)) & 1);

/** The good circuit under 32 patterns at once, by node. A bit set in neither array is X. */
export class WordSimulator {
  readonly isOne: Int32Array;
  readonly isZero: Int32Array;

  constructor(private readonly network: Network) {
    this.isOne = new Int32Array(network.nodeCount);
    this.isZero = new Int32Array(network.nodeCount);
  }

  set(control: number, isOne: number, isZero = ~isOne): void {
    this.isOne[this.network.controls[control]] = isOne;
    this.isZero[this.network.controls[control]] = isZero;
  }

  run(): void {
    const { nodeCount, op, fanin, faninStart } = this.network;
    const { isOne, isZero } = this;
    for (let node = 0; node < nodeCount; node++) {
      const kind = op[node];
      if (kind === Op.Zero) isZero[node] = -1;
      if (kind === Op.One) isOne[node] = -1;
      if (!isGateOp(kind)) continue;
      let one = controllingValue(kind) === 0 ? -1 : 0;
      let zero = ~one;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const high = isOne[fanin[edge]];
        const low = isZero[fanin[edge]];
        if (isParity(kind)) {
          const odd = (one & low) | (zero & high);
          zero = (one & high) | (zero & low);
          one = odd;
        } else if (controllingValue(kind) === 0) {
          one &= high;
          zero |= low;
        } else {
          one |= high;
          zero &= low;
        }
      }
      isOne[node] = inversionOf(kind) ? zero : one;
      isZero[node] = inversionOf(kind) ? one : zero;
    }
  }
}
