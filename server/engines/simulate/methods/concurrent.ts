import type { Groups } from '../../../base/groups';
import { evaluateNode, type Network, Op } from '../../../circuit/network';
import { NodeQueue } from '../../../circuit/node-queue';
import { X } from '../../../netlist/logic';
import {
  captureOf,
  checkListSize,
  FaultyGate,
  goodPattern,
  kept,
  localFaults,
  type Method,
  placesOf,
  type DetectionCallback,
} from './method';

const noFault = -1;
const mostBadGates = 8_000_000;

/**
 * Ulrich and Baker's method. Each gate has a list of bad gates: its copies in the faulty circuits
 * where an input or the output differs. The lists last from one vector to the next, and only events
 * are simulated: a good event at all copies of a gate, and a bad event at one.
 */
export class ConcurrentSimulator implements Method {
  /** Of gates, good and bad. */
  evaluations = 0;
  private badGates = 0;
  private readonly good: Uint8Array;
  /** By node, then by fault: the output of the bad gate. */
  private readonly bad: Map<number, number>[];
  private readonly hasGoodEvent: Uint8Array;
  private readonly badEvents: number[][];
  private readonly queue: NodeQueue;
  private readonly local: Groups;
  private readonly gate: FaultyGate;
  private readonly places: Int32Array;
  /** By control, in this cycle: its fault-free value, and the faulty circuits in which it has another. */
  private pattern: Uint8Array = new Uint8Array();
  private states: (Map<number, number> | undefined)[] = [];

  constructor(
    private readonly network: Network,
    private readonly targets: Int32Array,
    private readonly isDropped: Uint8Array,
  ) {
    const { nodeCount } = network;
    this.good = new Uint8Array(nodeCount).fill(X);
    this.bad = Array.from(this.good, () => new Map());
    this.badEvents = Array.from(this.good, () => []);
    this.hasGoodEvent = new Uint8Array(nodeCount).fill(1);
    this.queue = new NodeQueue(nodeCount);
    for (let node = 0; node < nodeCount; node++) this.queue.add(node);
    this.local = localFaults(network, targets);
    this.gate = new FaultyGate(network);
    this.places = placesOf(network, network.controls);
  }

  cycle(applied: Uint8Array, see: DetectionCallback): Uint8Array {
    const { network, queue, good } = this;
    const earlier = this.states;
    this.pattern = goodPattern(network, applied, good);
    this.states = Array.from(applied, (value, control) =>
      value === kept ? this.visibleAt(captureOf(network, control)) : undefined,
    );
    network.controls.forEach((node, control) => {
      if (good[node] !== this.pattern[control]) this.hasGoodEvent[node] = 1;
      for (const state of [earlier[control], this.states[control]])
        state?.forEach((_, fault) => this.badEvents[node].push(fault));
      queue.add(node);
    });
    while (!queue.isEmpty) this.process(queue.take());
    network.observed.forEach((node, slot) =>
      this.visibleAt(node).forEach((value, fault) => see(fault, slot, value)),
    );
    return good;
  }

  /** After a cycle: a node's bad gates, each as its fault and its output. */
  listAt(node: number): Map<number, number> {
    return new Map([...this.bad[node]].filter(([fault]) => !this.isDropped[fault]));
  }

  private visibleAt(node: number): Map<number, number> {
    const visible = new Map<number, number>();
    this.bad[node].forEach((value, fault) => {
      if (value !== this.good[node] && !this.isDropped[fault]) visible.set(fault, value);
    });
    return visible;
  }

  private process(node: number): void {
    const { good, local } = this;
    const { op, fanin, faninStart } = this.network;
    const before = good[node];
    const faults = new Set(this.badEvents[node]);
    this.badEvents[node].length = 0;
    if (this.hasGoodEvent[node]) {
      this.hasGoodEvent[node] = 0;
      this.evaluations++;
      good[node] =
        op[node] === Op.Control
          ? this.pattern[this.places[node]]
          : evaluateNode(op[node], fanin, faninStart[node], faninStart[node + 1], good);
      if (good[node] !== before) this.tellReaders(node, noFault);
      for (const fault of this.bad[node].keys()) faults.add(fault);
      for (let at = local.start[node]; at < local.start[node + 1]; at++)
        faults.add(local.members[at]);
    }
    this.badGates -= this.bad[node].size;
    for (const fault of faults) {
      if (this.isDropped[fault]) this.bad[node].delete(fault);
      else this.evaluateBad(node, fault, before);
    }
    checkListSize((this.badGates += this.bad[node].size), mostBadGates);
  }

  /** The bad gate diverges onto the list, or converges off it. */
  private evaluateBad(node: number, fault: number, goodBefore: number): void {
    const { good, bad, gate } = this;
    const { fanin, faninStart } = this.network;
    const [first, end] = [faninStart[node], faninStart[node + 1]];
    this.evaluations++;
    for (let edge = first; edge < end; edge++)
      gate.inputs[edge - first] = bad[fanin[edge]].get(fault) ?? good[fanin[edge]];
    const control = this.places[node];
    const applied = control < 0 ? X : (this.states[control]?.get(fault) ?? good[node]);
    const output = gate.output(node, this.targets[fault], applied);
    let differs = output !== good[node];
    for (let edge = first; edge < end && !differs; edge++)
      differs = gate.inputs[edge - first] !== good[fanin[edge]];
    const before = bad[node].get(fault) ?? goodBefore;
    if (differs) bad[node].set(fault, output);
    else bad[node].delete(fault);
    const [wasVisible, isVisible] = [before !== goodBefore, output !== good[node]];
    if (wasVisible !== isVisible || (isVisible && output !== before)) this.tellReaders(node, fault);
  }

  private tellReaders(node: number, fault: number): void {
    const { fanout, fanoutStart } = this.network;
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) {
      if (fault === noFault) this.hasGoodEvent[fanout[at]] = 1;
      else this.badEvents[fanout[at]].push(fault);
      this.queue.add(fanout[at]);
    }
  }
}
