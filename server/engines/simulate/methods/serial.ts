import { evaluateNetwork, firstAffected, type Network } from '../../../circuit/network';
import { NodeQueue } from '../../../circuit/node-queue';
import { placeOf } from '../../../circuit/faults/fault';
import {
  FaultyGate,
  goodPattern,
  kept,
  type Method,
  placesOf,
  type DetectionCallback,
} from './method';

/** One faulty circuit at a time: the fault is put in, and its events are followed from the fault-free values. */
export class SerialSimulator implements Method {
  private good: Uint8Array;
  /** By fault: pairs of a flop's place among the controls and its wrong value. */
  private readonly states: (number[] | undefined)[];
  private readonly queue: NodeQueue;
  private readonly gate: FaultyGate;
  private readonly slots: Int32Array;

  constructor(
    private readonly network: Network,
    private readonly targets: Int32Array,
    private readonly isDropped: Uint8Array,
  ) {
    this.good = evaluateNetwork(network);
    this.states = Array.from(targets, () => undefined);
    this.queue = new NodeQueue(network.nodeCount);
    this.gate = new FaultyGate(network);
    this.slots = placesOf(network, network.observed);
  }

  cycle(applied: Uint8Array, see: DetectionCallback): Uint8Array {
    this.good = evaluateNetwork(this.network, goodPattern(this.network, applied, this.good));
    const values = this.good.slice();
    for (let fault = 0; fault < this.targets.length; fault++) {
      if (this.isDropped[fault]) continue;
      for (const node of this.run(fault, applied, values, see)) values[node] = this.good[node];
    }
    return this.good;
  }

  /** Returns the nodes whose values it changed. */
  private run(
    fault: number,
    applied: Uint8Array,
    values: Uint8Array,
    see: DetectionCallback,
  ): number[] {
    const { network, queue, gate, good } = this;
    const { fanin, faninStart, fanout, fanoutStart, controls, observed, flopCount } = network;
    const changed: number[] = [];
    const state = this.states[fault] ?? [];
    for (let at = 0; at < state.length; at += 2) {
      if (applied[state[at]] !== kept) continue;
      const node = controls[state[at]];
      values[node] = state[at + 1];
      changed.push(node);
      queue.add(node);
    }
    queue.add(firstAffected(network, placeOf(this.targets[fault])));
    let next: number[] | undefined;
    while (!queue.isEmpty) {
      const node = queue.take();
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
        gate.inputs[edge - faninStart[node]] = values[fanin[edge]];
      values[node] = gate.output(node, this.targets[fault], values[node]);
      if (values[node] === good[node]) continue;
      changed.push(node);
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) queue.add(fanout[at]);
      const slot = this.slots[node];
      if (slot >= 0) see(fault, slot, values[node]);
      if (slot >= observed.length - flopCount)
        (next ??= []).push(controls.length - observed.length + slot, values[node]);
    }
    this.states[fault] = next;
    return changed;
  }
}
