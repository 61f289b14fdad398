// Test generation that is exact in 0, 1 and X, for a fault that may force many pins.
//
// A signal is either known to be true or it is not, so an X needs no value of its own: it is a
// signal of which neither polarity can be demanded. A test is a path of signals that are known to
// be true without the fault and known to be false with it.
import type { AndGraph, ForcedPins, Signal } from '../../circuit/cycle/stage';
import type { Pattern } from '../../circuit/network';
import { NodeQueue } from '../../circuit/node-queue';
import { X } from '../../netlist/logic';
import { Outcome } from './circuit-solver';
import { DemandSearch } from './demand-search';
import { Demands, fails, holds, type Name } from './demands';
import type { SolverFactory } from './formula';

/** A node that is neither the constant, a gate nor a control is X. */
export interface SearchGraph extends AndGraph {
  readonly controls: Int32Array;
  readonly observed: Int32Array;
  /** Every test must make these true. */
  readonly constraints: readonly Signal[];
  /** Values of controls that a test should use only if it must. */
  readonly unwanted?: readonly Signal[];
}

export interface ForcedFault {
  readonly pins: ForcedPins;
  /** A fault-free signal that a test must make true. */
  readonly condition?: Signal;
}

/** Hands a search to the SAT solver after its own conflicts are used up. */
export interface LastResort {
  readonly createSolver: SolverFactory;
  readonly shouldStop: () => boolean;
}

// What the cube so far says of a signal. The status of an AND is the AND of its inputs'.
const [unable, able, sure] = [0, 1, 3];

/** A name is a plane and a signal: true without the fault, true with it, or on the path. */
const enum Plane {
  Good,
  Faulty,
  Path,
  Goal,
}

const notForced = 2;
const unwantedCost = 30;
const highestCost = 1e15;
/** A search first looks for a way to this many outputs. */
const nearOutputs = 3;

/** Builds one cube at a time, fault by fault. */
export class ThreeValuedSolver {
  private readonly signalCount: number;
  private readonly initial: Uint8Array;
  private readonly good: Uint8Array;
  private readonly faulty: Uint8Array;
  private readonly cost: Float64Array;
  private readonly costToShow: Float64Array;
  private readonly isObserved: Uint8Array;
  private readonly forced: Uint8Array;
  private readonly inCone: Uint8Array;
  /** By signal of the cone: a path from the fault to an output may pass it. */
  private readonly shows: Uint8Array;
  /** By node: no known value blocked every way to an output when this was last worked out. */
  private readonly isOpen: Uint8Array;
  private readonly queue: NodeQueue;
  private readonly demands: Demands;
  private readonly search: DemandSearch;
  private readonly cone: number[] = [];
  private fault: ForcedFault = { pins: new Int32Array() };
  /** The controls that meet the constraints. They stay out of the cube, since a later fault may need others. */
  private spare: Signal[] = [];
  private steps = 0;
  private nextSweep = 0;

  constructor(private readonly graph: SearchGraph) {
    const { nodeCount, controls, observed } = graph;
    const count = (this.signalCount = 2 * nodeCount);
    [this.good, this.faulty, this.shows, this.forced] = [0, 0, 0, notForced].map((blank) =>
      new Uint8Array(count).fill(blank),
    );
    [this.isObserved, this.inCone, this.isOpen] = [0, 1, 2].map(() => new Uint8Array(nodeCount));
    for (const node of observed) this.isObserved[node] = 1;
    this.good[0] = sure;
    for (const node of controls) this.good[2 * node] = this.good[2 * node + 1] = able;
    for (let node = 0; node < nodeCount; node++) if (graph.fanin[2 * node] >= 0) this.update(node);
    this.initial = this.good.slice();
    this.cost = this.costsOfSignals();
    this.costToShow = this.costsOfPaths();
    this.queue = new NodeQueue(nodeCount);
    this.demands = new Demands(Plane.Goal * count + 2, (name, all, choice) =>
      this.expand(name, all, choice),
    );
    this.search = new DemandSearch(this.demands);
  }

  /** Steps taken so far: a measure of time that is the same on every run. */
  get work(): number {
    return this.steps + 4 * this.search.work;
  }

  clear(): void {
    this.good.set(this.initial);
    this.spare = [];
    this.nextSweep = 0;
  }

  /** Makes the cube detect one more fault, if it can. For an empty cube, `Impossible` is a proof. */
  extend(fault: ForcedFault, conflictLimit: number, lastResort?: LastResort): Outcome {
    const near = this.attempt(fault, nearOutputs, conflictLimit, lastResort);
    if (near.outcome === Outcome.Found || !near.isPartial) return near.outcome;
    return this.attempt(fault, Infinity, conflictLimit, lastResort).outcome;
  }

  /** Like `extend`, but it tries only the nearest outputs. */
  extendIfNear(fault: ForcedFault, conflictLimit: number): boolean {
    return this.attempt(fault, nearOutputs, conflictLimit).outcome === Outcome.Found;
  }

  /** A quick look at whether a fault could fit the cube. It may pass over one that would. */
  looksLikely({ pins, condition = 0 }: ForcedFault): boolean {
    const { good, isOpen } = this;
    const { fanin } = this.graph;
    if (this.work >= this.nextSweep) this.findOpenPaths();
    for (let at = 0; at < pins.length && good[condition] !== unable; at++) {
      const pin = pins[at] >> 1;
      this.steps++;
      if (isOpen[pin >> 1] && good[fanin[pin] ^ (pins[at] & 1)] && good[fanin[pin ^ 1]])
        return true;
    }
    return false;
  }

  cube(): Pattern {
    const { good } = this;
    const spare = new Set(this.spare);
    const isSet = (signal: Signal): boolean => good[signal] === sure || spare.has(signal);
    return Uint8Array.from(this.graph.controls, (node) =>
      isSet(2 * node) ? 1 : isSet(2 * node + 1) ? 0 : X,
    );
  }

  private attempt(
    fault: ForcedFault,
    mostOutputs: number,
    conflictLimit: number,
    lastResort?: LastResort,
  ): { outcome: Outcome; isPartial: boolean } {
    this.fault = fault;
    for (const entry of fault.pins) this.forced[entry >> 1] = entry & 1;
    const { outputs, isPartial } = this.markCone(mostOutputs);
    const outcome =
      outputs > 0
        ? this.solve(conflictLimit, isPartial ? undefined : lastResort)
        : Outcome.Impossible;
    for (const entry of fault.pins) this.forced[entry >> 1] = notForced;
    for (const node of this.cone.splice(0))
      this.inCone[node] = this.shows[2 * node] = this.shows[2 * node + 1] = 0;
    return { outcome, isPartial };
  }

  private solve(conflictLimit: number, lastResort?: LastResort): Outcome {
    const { demands, search } = this;
    const goal = Plane.Goal * this.signalCount;
    const constraints = this.graph.constraints.map((signal) => this.goodName(signal));
    demands.clear();
    let outcome = search.solve([goal, ...constraints], conflictLimit);
    let isTrue = (variable: number): boolean => search.isTrue(variable);
    if (outcome === Outcome.GaveUp && lastResort) {
      const found = demands.solveWhole([goal, ...constraints], lastResort.createSolver, lastResort);
      if (typeof found === 'string') return found === 'unknown' ? outcome : Outcome.Impossible;
      [outcome, isTrue] = [Outcome.Found, (variable) => found.has(variable)];
    }
    if (outcome !== Outcome.Found) return outcome;
    const controlsFor = (roots: Name[]): Signal[] =>
      demands
        .support(roots, isTrue)
        .filter((name) => name >= 0 && name < this.signalCount && this.graph.fanin[name] < 0);
    this.spare = controlsFor(constraints);
    this.commit(controlsFor([goal]));
    return outcome;
  }

  /** Returns whether the node's status has changed. */
  private update(node: number): boolean {
    const { good } = this;
    const a = this.graph.fanin[2 * node];
    const b = this.graph.fanin[2 * node + 1];
    const high = good[a] & good[b];
    const low = good[a ^ 1] | good[b ^ 1];
    if (high === good[2 * node] && low === good[2 * node + 1]) return false;
    good[2 * node] = high;
    good[2 * node + 1] = low;
    return true;
  }

  private addReaders(node: number): void {
    const { readerStart, readers } = this.graph;
    for (let at = readerStart[node]; at < readerStart[node + 1]; at++)
      this.queue.add(readers[at] >> 1);
  }

  private commit(controls: readonly Signal[]): void {
    for (const signal of controls) {
      this.good[signal] = sure;
      this.good[signal ^ 1] = unable;
      this.addReaders(signal >> 1);
    }
    for (; !this.queue.isEmpty; this.steps++) {
      const node = this.queue.take();
      if (this.update(node)) this.addReaders(node);
    }
  }

  private findOpenPaths(): void {
    const { isOpen, good } = this;
    const { fanin, nodeCount } = this.graph;
    isOpen.set(this.isObserved);
    for (let node = nodeCount - 1; node > 0; node--) {
      if (!isOpen[node]) continue;
      const a = fanin[2 * node];
      const b = fanin[2 * node + 1];
      if (a < 0) continue;
      if (good[b]) isOpen[a >> 1] = 1;
      if (good[a]) isOpen[b >> 1] = 1;
    }
    this.steps += nodeCount >> 3;
    this.nextSweep = this.work + (nodeCount >> 1);
  }

  /** The status, with the fault, of what a pin reads or of its inverse. */
  private faultyAt(pin: number, isFalse: number): number {
    const value = this.forced[pin];
    if (value !== notForced) return value === isFalse ? unable : sure;
    const signal = this.graph.fanin[pin] ^ isFalse;
    return this.inCone[signal >> 1] ? this.faulty[signal] : this.good[signal];
  }

  /** Whether a pin may be wrongly 0, or with `isFalse` wrongly 1. */
  private carries(pin: number, isFalse: number): boolean {
    const signal = this.graph.fanin[pin] ^ isFalse;
    const value = this.forced[pin];
    return value === notForced
      ? this.shows[signal] === 1
      : value === isFalse && this.good[signal] !== unable;
  }

  /** Marks the nodes that the fault may change, up to the first outputs that may show it. */
  private markCone(mostOutputs: number): { outputs: number; isPartial: boolean } {
    const { queue, good, faulty, shows, cone, inCone, isObserved, forced } = this;
    const { fanin, readerStart, readers } = this.graph;
    for (const entry of this.fault.pins) queue.add(entry >> 2);
    let outputs = 0;
    for (; !queue.isEmpty && outputs < mostOutputs; this.steps += 2) {
      const node = queue.take();
      const one = 2 * node;
      const zero = one + 1;
      const high = this.faultyAt(one, 0) & this.faultyAt(zero, 0);
      const low = this.faultyAt(one, 1) | this.faultyAt(zero, 1);
      if (high === good[one] && low === good[zero] && high !== able && low !== able) continue;
      faulty[one] = high;
      faulty[zero] = low;
      inCone[node] = 1;
      cone.push(node);
      if (good[one] && low && (this.carries(one, 0) || this.carries(zero, 0))) shows[one] = 1;
      if (good[zero] && high && (this.carries(one, 1) || this.carries(zero, 1))) shows[zero] = 1;
      outputs += isObserved[node] & (shows[one] | shows[zero]);
      this.addReaders(node);
    }
    const isPartial = !queue.isEmpty;
    queue.clear();
    for (let place = outputs > 0 ? cone.length - 1 : -1; place >= 0; place--) {
      const node = cone[place];
      if (isObserved[node] || (shows[2 * node] | shows[2 * node + 1]) === 0) continue;
      let onward = 0;
      for (let at = readerStart[node]; at < readerStart[node + 1]; at++) {
        const pin = readers[at];
        if (forced[pin] !== notForced) continue;
        const flip = fanin[pin] & 1;
        onward |= shows[(pin & ~1) ^ flip] | (shows[(pin | 1) ^ flip] << 1);
      }
      shows[2 * node] &= onward;
      shows[2 * node + 1] &= onward >> 1;
    }
    return { outputs, isPartial };
  }

  private goodName(signal: Signal): Name {
    const status = this.good[signal];
    return status === able ? signal : status === sure ? holds : fails;
  }

  private faultyName(signal: Signal): Name {
    if (!this.inCone[signal >> 1]) return this.goodName(signal);
    const status = this.faulty[signal];
    return status === able ? this.signalCount + signal : status === sure ? holds : fails;
  }

  private pinName(plane: Plane, pin: number, isFalse: number): Name {
    const signal = this.graph.fanin[pin] ^ isFalse;
    if (plane === Plane.Good) return this.goodName(signal);
    const value = this.forced[pin];
    return value === notForced ? this.faultyName(signal) : value === isFalse ? fails : holds;
  }

  private expand(name: Name, all: Name[], choice: Name[]): void {
    const { signalCount, cost, shows } = this;
    const { fanin, readerStart, readers } = this.graph;
    const plane: Plane = Math.floor(name / signalCount);
    const signal = name - plane * signalCount;
    if (plane <= Plane.Faulty) {
      const pin = signal & ~1;
      if (fanin[pin] < 0) return;
      if (signal === pin)
        return void all.push(this.pinName(plane, pin, 0), this.pinName(plane, pin + 1, 0));
      const first = cost[fanin[pin + 1] ^ 1] < cost[fanin[pin] ^ 1] ? pin + 1 : pin;
      return void choice.push(this.pinName(plane, first, 1), this.pinName(plane, first ^ 1, 1));
    }
    const onward: Signal[] = [];
    if (plane === Plane.Goal) {
      all.push(this.goodName(this.fault.condition ?? 0));
      for (const entry of this.fault.pins) {
        const wrong = ((entry >> 1) & ~1) | (entry & 1);
        if (shows[wrong] && this.carries(entry >> 1, entry & 1)) onward.push(wrong);
      }
    } else {
      all.push(this.goodName(signal), this.faultyName(signal ^ 1));
      if (this.isObserved[signal >> 1]) return;
      for (let at = readerStart[signal >> 1]; at < readerStart[(signal >> 1) + 1]; at++) {
        const pin = readers[at];
        const wrong = (pin & ~1) | ((fanin[pin] ^ signal) & 1);
        if (shows[wrong] && this.forced[pin] === notForced) onward.push(wrong);
      }
    }
    const price = (wrong: Signal): number => this.costToShow[wrong >> 1] + cost[wrong & ~1];
    if (onward.length > 1) onward.sort((a, b) => price(a) - price(b) || a - b);
    for (const wrong of onward) choice.push(Plane.Path * signalCount + wrong);
    choice.push(fails);
  }

  /** SCOAP's controllability of each signal. */
  private costsOfSignals(): Float64Array {
    const { fanin, nodeCount, controls, unwanted = [] } = this.graph;
    const cost = new Float64Array(this.signalCount).fill(highestCost);
    cost[0] = 0;
    for (const node of controls) cost[2 * node] = cost[2 * node + 1] = 1;
    for (const signal of unwanted) cost[signal] = unwantedCost;
    for (let node = 1; node < nodeCount; node++) {
      const [a, b] = [fanin[2 * node], fanin[2 * node + 1]];
      if (a < 0) continue;
      cost[2 * node] = Math.min(cost[a] + cost[b], highestCost);
      cost[2 * node + 1] = Math.min(cost[a ^ 1], cost[b ^ 1]);
    }
    return cost;
  }

  /** SCOAP's observability of each node. */
  private costsOfPaths(): Float64Array {
    const { fanin, nodeCount, observed } = this.graph;
    const toShow = new Float64Array(nodeCount).fill(highestCost);
    for (const node of observed) toShow[node] = 0;
    for (let pin = 2 * nodeCount - 1; pin > 0; pin--) {
      if (fanin[pin] < 0) continue;
      const way = toShow[pin >> 1] + this.cost[fanin[pin ^ 1]] + 1;
      if (way < toShow[fanin[pin] >> 1]) toShow[fanin[pin] >> 1] = way;
    }
    return toShow;
  }
}
