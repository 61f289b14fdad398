import {
  controllingValue,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  ppiOf,
  ppoOf,
} from '../../circuit/network';
import { sequentialScoap } from '../../circuit/testability/scoap';

/** A flop, and the value that its new gate forces. */
export interface Reset {
  readonly flop: number;
  readonly level: number;
}

/** Why an input suits a reset, best first. */
export const pairingRules = [
  'they never converge',
  'they converge in different cycles',
  'one side can do without the input',
  'no rule fits',
] as const;

export interface Pairing {
  /** An index into the network's `controls`. */
  readonly input: number;
  /** An index of `pairingRules`. */
  readonly rule: number;
}

const deepest = 8;
const unreached = 255;

/** How one signal affects each node. */
interface Influence {
  /** By node: the fewest clocks from the signal. */
  readonly depth: Uint8Array;
  /** At `2 * node + value`: bit `2 * clocks + v` is set if the easiest way there needs the signal at v that long before. */
  readonly needs: Int32Array;
}

/** Pairs each reset with the PI whose functional use conflicts least with it. */
export class ResetPairing {
  private readonly costs: Float64Array;
  /** By PI: its influence, including that of the resets that it drives so far. */
  private readonly influences = new Map<number, Influence>();
  private readonly loads = new Map<number, number>();

  constructor(
    private readonly network: Network,
    inputs: readonly number[],
  ) {
    this.costs = sequentialScoap(network).control;
    for (const input of inputs)
      this.influences.set(input, this.influenceOf(network.controls[input], 1, 0));
  }

  /** Resets that share an input fire together, so the least loaded inputs come first. */
  best(reset: Reset): Pairing {
    const own = this.influenceOfReset(reset);
    const loadOf = (input: number): number => this.loads.get(input) ?? 0;
    const inputs = [...this.influences.keys()];
    const least = inputs.reduce((low, input) => Math.min(low, loadOf(input)), Infinity);
    return inputs
      .filter((input) => loadOf(input) === least)
      .map((input) => this.judge(reset, input, own))
      .sort((a, b) => a.rule - b.rule || a.clashes - b.clashes)[0];
  }

  take(reset: Reset, input: number): void {
    const { depth, needs } = this.influences.get(input) as Influence;
    const own = this.influenceOfReset(reset);
    own.depth.forEach((clocks, node) => (depth[node] = Math.min(depth[node], clocks)));
    own.needs.forEach((bits, literal) => (needs[literal] |= bits));
    this.loads.set(input, (this.loads.get(input) ?? 0) + 1);
  }

  private judge(
    { flop, level }: Reset,
    input: number,
    own: Influence,
  ): Pairing & { clashes: number } {
    const { nodeCount, op, fanin, faninStart } = this.network;
    const other = this.influences.get(input) as Influence;
    let [rule, clashes] = [0, 0];
    const meet = (areLevel: boolean, needs: number, otherNeeds: number): void => {
      rule = Math.max(rule, !areLevel ? 1 : needs === 0 || otherNeeds === 0 ? 2 : 3);
      const opposite = ((needs & 0x55555555) << 1) | ((needs >> 1) & 0x55555555);
      if (opposite & otherNeeds) clashes++;
    };
    // The two signals also meet at the new gate, which passes the flop's data while the input is 0.
    const data = ppoOf(this.network, flop);
    if (other.depth[data] !== unreached)
      meet(other.depth[data] === 0, 1, other.needs[2 * data + (level ^ 1)]);
    for (let node = 0; node < nodeCount; node++) {
      if (own.depth[node] === unreached || other.depth[node] === unreached) continue;
      const passing = isParity(op[node]) ? 0 : controllingValue(op[node]) ^ 1;
      for (let first = faninStart[node]; first < faninStart[node + 1]; first++) {
        for (let second = faninStart[node]; second < faninStart[node + 1]; second++) {
          const [a, b] = [fanin[first], fanin[second]];
          if (first === second || own.depth[a] === unreached || other.depth[b] === unreached)
            continue;
          meet(
            own.depth[a] === other.depth[b],
            own.needs[2 * a + passing],
            other.needs[2 * b + passing],
          );
        }
      }
    }
    return { input, rule, clashes };
  }

  private influenceOfReset({ flop, level }: Reset): Influence {
    return this.influenceOf(ppiOf(this.network, flop), level, 1);
  }

  /** The influence of a signal that, at 1, sets `source` to `level` after `clocks` cycles. */
  private influenceOf(source: number, level: number, clocks: number): Influence {
    const { nodeCount, op, flopCount } = this.network;
    const influence = {
      depth: new Uint8Array(nodeCount).fill(unreached),
      needs: new Int32Array(2 * nodeCount),
    };
    const { depth, needs } = influence;
    for (let frame = clocks; frame <= deepest; frame++) {
      for (let flop = flopCount - 1; flop >= 0; flop--) {
        const [state, data] = [ppiOf(this.network, flop), ppoOf(this.network, flop)];
        depth[state] = Math.min(unreached, depth[data] + 1);
        for (const value of [0, 1]) needs[2 * state + value] = needs[2 * data + value] << 2;
      }
      depth[source] = clocks;
      needs[2 * source + level] = 2 << (2 * clocks);
      needs[2 * source + (level ^ 1)] = 1 << (2 * clocks);
      for (let node = 0; node < nodeCount; node++)
        if (isGateOp(op[node])) this.pass(node, influence);
    }
    return influence;
  }

  /**
   * For a controlling value only the cheapest input counts. A tie goes to an input that does not
   * need the signal.
   */
  private pass(node: number, { depth, needs }: Influence): void {
    const { op, fanin, faninStart } = this.network;
    const { costs } = this;
    const deciding = isParity(op[node]) ? 0 : controllingValue(op[node]);
    let [cheapest, all] = [-1, 0];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const literal = 2 * fanin[edge] + deciding;
      depth[node] = Math.min(depth[node], depth[fanin[edge]]);
      all |= needs[literal ^ 1] | (isParity(op[node]) ? needs[literal] : 0);
      const isEqual = costs[literal] === costs[cheapest];
      if (cheapest < 0 || costs[literal] < costs[cheapest] || (isEqual && needs[literal] === 0))
        cheapest = literal;
    }
    const decided = 2 * node + (deciding ^ inversionOf(op[node]));
    needs[decided] = isParity(op[node]) ? all : needs[cheapest];
    needs[decided ^ 1] = all;
  }
}
