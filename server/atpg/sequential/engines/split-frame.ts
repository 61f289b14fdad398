import { X } from '../../../netlist/logic';
import type { Injection, Aig } from '../../../engines/simulate/aig';
import { coneOf } from '../search/reach';
import { type Costs, Want } from './costs';

/** A statement about one frame: `kindCount * literal + kind`. */
export type Fact = number;

/** What a fact says of its literal. `Good` and `Faulty` mean true in that machine, as in `Want`. */
export const enum Kind {
  Good,
  Faulty,
  /** The literal is not true in that machine: a choice that has failed. It may still be X. */
  NotGood,
  NotFaulty,
  /**
   * The two machines have the same value at this node. It is stored on the node's first literal.
   */
  Equivalent,
}

const kindCount = 8;
export const factOf = (literal: number, kind: number): Fact => kindCount * literal + kind;
export const literalIn = (fact: Fact): number => fact >> 3;
export const kindOf = (fact: Fact): Kind => fact & 7;

/**
 * What one time frame must hold, in the model of Cheng, "SPLIT Circuit Model for Test Generation":
 * the two machines have values of their own and are justified apart, and a relation joins them.
 * A difference is a pair of opposite values. Outside the fault's cone there is only one machine.
 */
export class SplitFrame {
  /** All facts, in the order they were found. */
  trail: Fact[] = [];
  steps = 0;
  private readonly isFact: Uint8Array;
  private readonly inCone: Uint8Array;
  private implied = 0;

  constructor(
    private readonly aig: Aig,
    injection: Injection,
    private readonly costs: Costs,
  ) {
    this.isFact = new Uint8Array(2 * kindCount * aig.nodeCount);
    this.inCone = coneOf(aig, injection);
  }

  has(fact: Fact): boolean {
    return this.isFact[fact] === 1;
  }

  holds(literal: number, side: Kind): boolean {
    return this.has(factOf(literal, side & this.inCone[literal >> 1]));
  }

  /** False on a conflict. */
  require(literal: number, wanted: Kind): boolean {
    const side = wanted & this.inCone[literal >> 1];
    if (this.has(factOf(literal, side))) return true;
    if (this.has(factOf(literal ^ 1, side)) || this.has(factOf(literal, side + Kind.NotGood)))
      return false;
    this.add(factOf(literal, side));
    return this.costs.of(0, literal, side as Want) < Infinity;
  }

  requireAtPin(pin: number, isFalse: number, side: Kind): boolean {
    const forced = side === Kind.Faulty ? this.costs.forced[pin] : -1;
    return forced < 0 ? this.require(this.aig.fanin[pin] ^ isFalse, side) : forced !== isFalse;
  }

  /**
   * Records that 0 on a pin has failed, so that the other branch does not try it again. This is
   * Cheng's default value, adapted to three values.
   */
  forbidZero(pin: number, side: Kind): void {
    const literal = this.aig.fanin[pin] ^ 1;
    if (side === Kind.Good || this.costs.forced[pin] < 0)
      this.add(factOf(literal, (side & this.inCone[literal >> 1]) + Kind.NotGood));
  }

  pinValue(pin: number, side: Kind): number {
    if (side === Kind.Faulty && this.costs.forced[pin] >= 0) return this.costs.forced[pin];
    const literal = this.aig.fanin[pin];
    return this.holds(literal, side) ? 1 : this.holds(literal ^ 1, side) ? 0 : X;
  }

  /** Runs implication, forward and backward. False on a conflict. */
  imply(): boolean {
    const { readers, readerStart, firstGate } = this.aig;
    while (this.implied < this.trail.length) {
      const fact = this.trail[this.implied++];
      const node = literalIn(fact) >> 1;
      if (kindOf(fact) === Kind.NotGood || kindOf(fact) === Kind.NotFaulty) continue;
      if (node >= firstGate && !this.examine(node)) return false;
      for (let index = readerStart[node]; index < readerStart[node + 1]; index++)
        if (!this.examine(readers[index] >> 1)) return false;
    }
    return true;
  }

  /** Forgets all but the first facts. */
  undo(length: number): void {
    while (this.trail.length > length) this.isFact[this.trail.pop() as Fact] = 0;
    this.implied = length;
  }

  /**
   * Switches to a frame whose implications are complete. Only one frame's values are held at a
   * time.
   */
  load(trail: Fact[]): void {
    for (const fact of this.trail) this.isFact[fact] = 0;
    for (const fact of trail) this.isFact[fact] = 1;
    this.steps += (this.trail.length + trail.length) >> 3;
    this.trail = trail;
    this.implied = trail.length;
  }

  private add(fact: Fact): void {
    if (!this.isFact[fact]) this.trail.push(fact);
    this.isFact[fact] = 1;
  }

  private examine(gate: number): boolean {
    this.steps++;
    if (!this.examineIn(gate, Kind.Good)) return false;
    if (!this.inCone[gate]) return true;
    if (!this.examineIn(gate, Kind.Faulty)) return false;
    if (!this.isEquivalent(2 * gate) || !this.isEquivalent(2 * gate + 1)) return true;
    this.add(factOf(2 * gate, Kind.Equivalent));
    for (let literal = 2 * gate; literal < 2 * gate + 2; literal++) {
      if (!this.holds(literal, Kind.Good) && !this.holds(literal, Kind.Faulty)) continue;
      if (!this.require(literal, Kind.Good) || !this.require(literal, Kind.Faulty)) return false;
    }
    return true;
  }

  private isEquivalent(pin: number): boolean {
    const node = this.aig.fanin[pin] >> 1;
    const value = this.pinValue(pin, Kind.Good);
    if (value !== X && value === this.pinValue(pin, Kind.Faulty)) return true;
    const isShared = !this.inCone[node] || this.has(factOf(2 * node, Kind.Equivalent));
    return isShared && this.costs.forced[pin] < 0;
  }

  private examineIn(gate: number, side: Kind): boolean {
    const a = this.pinValue(2 * gate, side);
    const b = this.pinValue(2 * gate + 1, side);
    if (a === 0 || b === 0) return this.require(2 * gate + 1, side);
    if (a === 1 && b === 1) return this.require(2 * gate, side);
    if (this.holds(2 * gate, side))
      return this.requireAtPin(2 * gate, 0, side) && this.requireAtPin(2 * gate + 1, 0, side);
    if (!this.holds(2 * gate + 1, side) || (a !== 1 && b !== 1)) return true;
    return this.requireAtPin(2 * gate + Number(a === 1), 1, side);
  }
}
