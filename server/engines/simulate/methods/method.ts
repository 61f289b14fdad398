import { InputError } from '../../../base/errors';
import { groupBy, type Groups } from '../../../base/groups';
import { grouped } from '../../../base/wording';
import { type LineFault, placeOf, stuckValueOf } from '../../../circuit/faults/fault';
import { evaluateNode, firstAffected, type Network, Op } from '../../../circuit/network';
import { X } from '../../../netlist/logic';

export const simulatorNames = ['auto', 'serial', 'parallel', 'deductive', 'concurrent'] as const;
export type SimulatorName = (typeof simulatorNames)[number];

/** In place of a control's value: the flop goes on from what it captured in the cycle before. */
export const kept = 3;

/** Says that under a fault, given by its index, an observed node has another value than without. */
export type DetectionCallback = (fault: number, slot: number, value: number) => void;

/** A classical fault simulator, in three values and one clock cycle at a time. */
export interface Method {
  /** `applied` has 0, 1, X or `kept` for each control. Returns the fault-free value of each node. */
  cycle(applied: Uint8Array, see: DetectionCallback): Uint8Array;
}

/** The caller sets `isDropped`, by index into the targets, as faults are detected. */
export type MethodClass = new (
  network: Network,
  targets: Int32Array,
  isDropped: Uint8Array,
) => Method;

/** Lists can grow with the square of a circuit's depth, and would then fill the memory. */
export function checkListSize(entries: number, most: number): void {
  if (entries > most)
    throw new InputError(
      `The fault lists of this circuit pass ${grouped(most)} entries, so the simulation was given up. The other simulators keep no lists.`,
    );
}

/** The observed node from which a flop, given by its place among the controls, takes its next value. */
export function captureOf({ controls, observed }: Network, control: number): number {
  return observed[observed.length - controls.length + control];
}

/** The controls' fault-free values, given the nodes' values in the cycle before. */
export function goodPattern(network: Network, applied: Uint8Array, last: Uint8Array): Uint8Array {
  return applied.map((value, control) =>
    value === kept ? last[captureOf(network, control)] : value,
  );
}

/** By node: its place among the given ones, or -1. */
export function placesOf({ nodeCount }: Network, nodes: Int32Array): Int32Array {
  const places = new Int32Array(nodeCount).fill(-1);
  nodes.forEach((node, place) => (places[node] = place));
  return places;
}

/** By node: the faults on its output and on its inputs. */
export function localFaults(network: Network, targets: Int32Array): Groups {
  return groupBy(
    targets.map((fault) => firstAffected(network, placeOf(fault))),
    network.nodeCount,
  );
}

/** A node's inputs in one faulty circuit, and its output from them. */
export class FaultyGate {
  readonly inputs: Uint8Array;
  private readonly pins: Int32Array;

  constructor(private readonly network: Network) {
    const { faninStart } = network;
    const widest = faninStart.reduce(
      (most, end, at) => Math.max(most, end - faninStart[at - 1] || 0),
      0,
    );
    this.inputs = new Uint8Array(widest);
    this.pins = Int32Array.from(this.inputs.keys());
  }

  /** Fill `inputs` first; a fault on one of them changes it there. A control passes on `applied`. */
  output(node: number, fault: LineFault, applied: number = X): number {
    const { nodeCount, faninStart, op } = this.network;
    const count = faninStart[node + 1] - faninStart[node];
    const pin = placeOf(fault) - nodeCount - faninStart[node];
    if (placeOf(fault) === node) return stuckValueOf(fault);
    if (pin >= 0 && pin < count) this.inputs[pin] = stuckValueOf(fault);
    return op[node] === Op.Control
      ? applied
      : evaluateNode(op[node], this.pins, 0, count, this.inputs);
  }
}
