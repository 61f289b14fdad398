// An event-driven simulator in three values, with a run in each of the 32 lanes of a word.
//
// Gates take no time, and flops and latches take one step. Data that changes in the same step as the
// edge that takes it is a race, and gives X. So does a loop that never settles.
import { groupBy, type Groups } from '../../base/groups';
import { Op } from '../../circuit/network';
import { X } from '../../netlist/logic';
import type { PinNetwork, PinStore } from './pin-network';

export const laneCount = 32;
const mostSweeps = 64;
const mostSteps = 1000;

/** The lanes in which a value is 1, and those in which it is 0. */
type Word = readonly [high: number, low: number];

const agreed = (a: Word, b: Word): Word => [a[0] & b[0], a[1] & b[1]];

/** `taken` in the `sure` lanes, and in the `unsure` ones X where it differs from `held`. */
function loaded(held: Word, taken: Word, sure: number, unsure: number): Word {
  const rail = (at: number): number =>
    (sure & taken[at]) | (~sure & held[at] & (~unsure | taken[at]));
  return [rail(0), rail(1)];
}

const underResets = ([high, low]: Word, clear: Word, preset: Word): Word => [
  (high | preset[0]) & clear[1],
  (low | clear[0]) & preset[1],
];

export class EventSimulator {
  /** By node: the lanes in which it is 1, and those in which it is 0. */
  readonly high: Int32Array;
  readonly low: Int32Array;
  /** By node: the last step that changed it, and its value before that step. */
  private readonly changedIn: Int32Array;
  private readonly oldHigh: Int32Array;
  private readonly oldLow: Int32Array;
  private step = 1;
  /** A bit for each node that must be worked out again. */
  private readonly stale: Int32Array;
  /** By node: the stores that it wakes. */
  private readonly watchers: Groups;
  private readonly isAwake: Uint8Array;
  private awake: number[] = [];
  private readonly unknown: readonly [Int32Array, Int32Array];

  constructor(private readonly network: PinNetwork) {
    const { op, stores } = network;
    const words = (): Int32Array => new Int32Array(op.length);
    [this.high, this.low] = [words(), words()];
    [this.changedIn, this.oldHigh, this.oldLow] = [words(), words(), words()];
    this.stale = new Int32Array(Math.ceil(op.length / 32));
    this.isAwake = new Uint8Array(stores.length);
    const watches = stores.flatMap(({ isLatch, state, data, clock, clear, preset, phases }, at) =>
      [state, clock, clear, preset, ...(isLatch ? [data] : Object.values(phases ?? {}))].map(
        (node) => [node, at],
      ),
    );
    const { start, members } = groupBy(
      Int32Array.from(watches, ([node]) => node),
      op.length,
    );
    this.watchers = { start, members: members.map((member) => watches[member][1]) };
    for (let node = 0; node < op.length; node++) this.stale[node >> 5] |= 1 << node;
    this.settle();
    this.unknown = [this.high.slice(), this.low.slice()];
  }

  /** Makes every pin and every state X again. */
  restart(): void {
    this.high.set(this.unknown[0]);
    this.low.set(this.unknown[1]);
  }

  valueAt(node: number, lane: number): number {
    return (this.high[node] >>> lane) & 1 ? 1 : (this.low[node] >>> lane) & 1 ? 0 : X;
  }

  /** Gives an input or a state a value in one lane. It acts at the next `settle`. */
  set(node: number, lane: number, value: number): void {
    const bit = 1 << lane;
    this.put(
      node,
      (this.high[node] & ~bit) | (value === 1 ? bit : 0),
      (this.low[node] & ~bit) | (value === 0 ? bit : 0),
    );
  }

  settle(): void {
    for (let steps = 0; ; steps++) {
      for (let sweeps = 0; this.sweep(sweeps >= mostSweeps);) sweeps++;
      const updates: (readonly [node: number, value: Word])[] = [];
      for (const at of this.awake) {
        const store = this.network.stores[at];
        this.isAwake[at] = 0;
        updates.push([store.state, this.nextState(store)]);
        if (!store.phases) continue;
        const { inner, master, data } = store.phases;
        updates.push([inner, this.latched(this.now(inner), master, data)]);
      }
      this.awake = [];
      this.step++;
      if (updates.length === 0) return;
      for (const [node, value] of updates)
        this.put(node, ...(steps < mostSteps ? value : agreed(value, this.now(node))));
    }
  }

  private put(node: number, high: number, low: number): void {
    if (high === this.high[node] && low === this.low[node]) return;
    const isFirst = this.changedIn[node] !== this.step;
    if (isFirst) {
      this.changedIn[node] = this.step;
      this.oldHigh[node] = this.high[node];
      this.oldLow[node] = this.low[node];
    }
    this.high[node] = high;
    this.low[node] = low;
    const { stale, watchers, isAwake } = this;
    const { start, members } = this.network.readers;
    for (let at = start[node]; at < start[node + 1]; at++)
      stale[members[at] >> 5] |= 1 << members[at];
    for (let at = watchers.start[node]; isFirst && at < watchers.start[node + 1]; at++) {
      const store = watchers.members[at];
      if (!isAwake[store]) this.awake.push(store);
      isAwake[store] = 1;
    }
  }

  /** Works out the stale nodes in order, and tells whether there were any. With `blurs`, a change gives X. */
  private sweep(blurs: boolean): boolean {
    const { stale, high, low } = this;
    const { op, fanin, faninStart } = this.network;
    let hasWorked = false;
    for (let word = 0; word < stale.length; word++) {
      // A loop may mark an earlier node of this word, which then waits for the next sweep.
      for (let ahead = -1; (stale[word] & ahead) !== 0;) {
        const waiting = stale[word] & ahead;
        const bit = waiting & -waiting;
        const node = 32 * word + 31 - Math.clz32(bit);
        stale[word] ^= bit;
        ahead = -bit << 1;
        hasWorked = true;
        const kind: Op = op[node];
        if (kind >= Op.Control) continue;
        const end = faninStart[node + 1];
        let ones = kind <= Op.Nand ? -1 : 0;
        let zeros = ~ones;
        for (let edge = faninStart[node]; edge < end; edge++) {
          const inputOnes = high[fanin[edge]];
          const inputZeros = low[fanin[edge]];
          if (kind <= Op.Nand) {
            ones &= inputOnes;
            zeros |= inputZeros;
          } else if (kind <= Op.Nor) {
            ones |= inputOnes;
            zeros &= inputZeros;
          } else {
            const odd = (ones & inputZeros) | (zeros & inputOnes);
            zeros = (ones & inputOnes) | (zeros & inputZeros);
            ones = odd;
          }
        }
        const [isInverted, keeps] = [kind & 1, blurs ? 0 : -1];
        this.put(
          node,
          (isInverted ? zeros : ones) & (keeps | high[node]),
          (isInverted ? ones : zeros) & (keeps | low[node]),
        );
      }
    }
    return hasWorked;
  }

  private now(node: number): Word {
    return [this.high[node], this.low[node]];
  }

  private before(node: number): Word {
    return this.changedIn[node] === this.step
      ? [this.oldHigh[node], this.oldLow[node]]
      : this.now(node);
  }

  /** The value of a node that stays through this step, and X where it moves. */
  private steady(node: number): Word {
    return agreed(this.before(node), this.now(node));
  }

  private latched(held: Word, gate: number, data: number): Word {
    return loaded(held, this.now(data), this.high[gate], ~this.steady(gate)[1]);
  }

  private nextState({ isLatch, state, data, clock, clear, preset, phases }: PinStore): Word {
    let value = this.now(state);
    if (isLatch) value = this.latched(value, clock, data);
    else {
      const [[wasHigh, wasLow], [isHigh, isLow]] = [this.before(clock), this.now(clock)];
      const mayRise = (wasLow & ~isLow) | (~wasHigh & isHigh);
      if (mayRise !== 0) {
        const taken = underResets(this.steady(data), this.steady(clear), this.steady(preset));
        value = loaded(value, taken, wasLow & isHigh, mayRise);
      }
    }
    if (phases) value = this.latched(value, phases.slave, phases.inner);
    return underResets(value, this.now(clear), this.now(preset));
  }
}
