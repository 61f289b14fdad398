import { firstInput, type Aig } from '../../../engines/simulate/aig';
import type { Start } from '../../../engines/simulate/trials';

/** What the search can require of a literal. The first two together give Muth's nine values. */
export const enum Want {
  /** True in the fault-free machine. */
  Good,
  /** True in the faulty machine. */
  Faulty,
  /** True in the fault-free machine and false in the faulty one. */
  Difference,
}

const wantCount = 3;
const costsPerNode = 2 * wantCount;

// Reconvergence can double a cost at every level, and a sum must not overflow into "impossible".
const sum = (a: number, b: number): number =>
  a + b === Infinity ? Infinity : Math.min(a + b, 1e15);

/**
 * The controllability of both machines, and Cheng's drivability: the cost of bringing the fault's
 * effect to a line. A cost counts inputs still to be set, so 0 means that the value is there, and
 * Infinity that it cannot be.
 */
export class Costs {
  /** By pin: the value that the fault forces, or -1. */
  readonly forced: Int8Array;
  private readonly table: Float64Array;

  /**
   * Starts with all inputs unassigned and the given state in frame 0. The caller updates the gates.
   */
  constructor(
    private readonly aig: Aig,
    { injection, good, faulty }: Start,
    frames: number,
  ) {
    const { nodeCount, firstState } = aig;
    this.forced = new Int8Array(2 * nodeCount).fill(-1);
    for (const [pin, value] of aig.forcedPins(injection)) this.forced[pin] = value;
    this.table = new Float64Array(frames * nodeCount * costsPerNode).fill(Infinity);
    for (let frame = 0; frame < frames; frame++) {
      this.setValues(frame, 0, 1, 1);
      for (let node = firstInput; node < firstState; node++) this.release(frame, node);
    }
    good.forEach((value, flop) => this.setValues(0, firstState + flop, value, faulty[flop]));
  }

  of(frame: number, literal: number, want: Want): number {
    return this.table[(2 * frame * this.aig.nodeCount + literal) * wantCount + want];
  }

  /** The cost at a gate's pin, which the fault may force. */
  atPin(frame: number, pin: number, isFalse: number, want: Want): number {
    const literal = this.aig.fanin[pin] ^ isFalse;
    const forced = this.forced[pin];
    if (forced < 0 || want === Want.Good) return this.of(frame, literal, want);
    if (want === Want.Faulty) return forced === isFalse ? Infinity : 0;
    return forced === isFalse ? this.of(frame, literal, Want.Good) : Infinity;
  }

  /**
   * The cost of propagating the fault effect through one pin. The other pin must be 1 in the
   * machine in which this pin is 1.
   */
  through(frame: number, pin: number, isFalse: number): number {
    const side = this.atPin(frame, pin ^ 1, 0, isFalse ? Want.Faulty : Want.Good);
    return sum(this.atPin(frame, pin, isFalse, Want.Difference), side);
  }

  setValues(frame: number, node: number, good: number, faulty: number): void {
    for (let isFalse = 0; isFalse < 2; isFalse++) {
      const at = this.placeOf(frame, node) + wantCount * isFalse;
      this.table[at + Want.Good] = good === 1 - isFalse ? 0 : Infinity;
      this.table[at + Want.Faulty] = faulty === 1 - isFalse ? 0 : Infinity;
      this.table[at + Want.Difference] = good === 1 - isFalse && faulty === isFalse ? 0 : Infinity;
    }
  }

  release(frame: number, input: number): void {
    this.table.set([1, 1, Infinity, 1, 1, Infinity], this.placeOf(frame, input));
  }

  /** Recomputes a gate's costs from its inputs. Returns whether any changed. */
  updateGate(frame: number, node: number): boolean {
    const at = this.placeOf(frame, node);
    const [a, b] = [2 * node, 2 * node + 1];
    let changes = 0;
    for (let want = Want.Good; want <= Want.Faulty; want++) {
      changes |= this.write(
        at + want,
        sum(this.atPin(frame, a, 0, want), this.atPin(frame, b, 0, want)),
      );
      changes |= this.write(
        at + wantCount + want,
        Math.min(this.atPin(frame, a, 1, want), this.atPin(frame, b, 1, want)),
      );
    }
    for (let isFalse = 0; isFalse < 2; isFalse++) {
      changes |= this.write(
        at + wantCount * isFalse + Want.Difference,
        Math.min(this.through(frame, a, isFalse), this.through(frame, b, isFalse)),
      );
    }
    return changes !== 0;
  }

  /** Gives a flop the costs of its data input in the previous frame. */
  updateFlop(frame: number, node: number): void {
    const from = this.placeOf(frame - 1, node - this.aig.firstState + this.aig.firstCapture);
    this.table.copyWithin(this.placeOf(frame, node), from, from + costsPerNode);
  }

  /**
   * Makes frame 0 stand for every cycle: a flop may also take the costs of its data input, plus
   * `price`. Returns whether an impossible value became possible.
   */
  feedBack(price: number): boolean {
    const { table } = this;
    const { firstState, firstCapture, stateCount } = this.aig;
    const [to, from] = [firstState, firstCapture].map((node) => this.placeOf(0, node));
    let opens = false;
    for (let index = 0; index < stateCount * costsPerNode; index++) {
      opens ||= table[to + index] === Infinity && table[from + index] < Infinity;
      table[to + index] = Math.min(table[to + index], sum(table[from + index], price));
    }
    return opens;
  }

  private placeOf(frame: number, node: number): number {
    return (frame * this.aig.nodeCount + node) * costsPerNode;
  }

  private write(at: number, cost: number): number {
    if (this.table[at] === cost) return 0;
    this.table[at] = cost;
    return 1;
  }
}

/** What `updateGate` costs, in the simulators' unit of work. */
export const workPerUpdate = 50;
