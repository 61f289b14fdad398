import { type Value, X } from '../netlist/logic';

/**
 * What a node computes. In gates the lowest bit inverts the output; a buffer is an And with one
 * input, and an inverter a Nand. The simulation kernel repeats these numbers.
 */
export const enum Op {
  And,
  Nand,
  Or,
  Nor,
  Xor,
  Xnor,
  Zero,
  One,
  /** A PI or a PPI, which a pattern sets. */
  Control,
  /** Always X. */
  Unknown,
}

/**
 * A circuit as the algorithms see it: primitive nodes in level order, with every flop cut open.
 * It holds nothing but typed arrays and numbers, so that it can be sent to a worker.
 *
 * `controls` are the primary inputs (PIs), then the pseudo-primary inputs (PPIs), which are the flops'
 * outputs. `observed` are the primary outputs (POs), then the pseudo-primary outputs (PPOs), which are
 * the values that the flops capture. PPIs and PPOs are both in flop order.
 *
 * An edge is one input of one node. A line is a place where a fault can sit: line n is the output
 * of node n, and line `nodeCount + e` is edge e.
 */
export interface Network {
  readonly nodeCount: number;
  readonly op: Uint8Array;
  /** The edges into node n run from `faninStart[n]` up to `faninStart[n + 1]`. */
  readonly faninStart: Int32Array;
  /** By edge: the node it comes from, and the node it enters. */
  readonly fanin: Int32Array;
  readonly reader: Int32Array;
  /**
   * The readers of node n start at `fanoutStart[n]` in `fanout`, and the edges to them in
   * `fanoutEdge`.
   */
  readonly fanoutStart: Int32Array;
  readonly fanout: Int32Array;
  readonly fanoutEdge: Int32Array;
  /** 1 at the output of a cell, and 0 inside one: SCOAP counts cells. */
  readonly weight: Uint8Array;
  /** The nodes that a pattern sets: the PIs, then the PPIs. */
  readonly controls: Int32Array;
  /** The nodes of a response: the POs, then the PPOs. They have no fanout. */
  readonly observed: Int32Array;
  readonly isObserved: Uint8Array;
  readonly flopCount: number;
  /** The nodes that feed a black box, a latch or a clock pin, where a value cannot be followed. */
  readonly blindSpots: Int32Array;
  /**
   * The other pins that logic is needed for, though one capture may not show it: the data, set and
   * clear of flops, the scan pins of two-phase cells, and the data pins of switches on a bus.
   */
  readonly sidePins?: Int32Array;
  /** A node that every pattern must set to 1 to avoid bus contention; or -1. */
  readonly constraint: number;
  /**
   * Conditional faults show only while some node has a given fault-free value. They are numbered
   * after the line faults. Each has two entries here: its line fault, and the condition as
   * `2 * node + value`.
   */
  readonly conditional?: Int32Array;
}

/** A value of 0, 1 or X for each PI and then each PPI. */
export type Pattern = Uint8Array;

export const isGateOp = (op: Op): boolean => op <= Op.Xnor;
export const isParity = (op: Op): boolean => op === Op.Xor || op === Op.Xnor;
export const inversionOf = (op: Op): number => op & 1;
/** The input value that alone decides an And, a Nand, an Or or a Nor. */
export const controllingValue = (op: Op): number => op >> 1;

export const piCount = ({ controls, flopCount }: Network): number => controls.length - flopCount;
export const poCount = ({ observed, flopCount }: Network): number => observed.length - flopCount;

export const piNodes = (network: Network): Int32Array =>
  network.controls.subarray(0, piCount(network));
export const ppiNodes = (network: Network): Int32Array =>
  network.controls.subarray(piCount(network));
export const poNodes = (network: Network): Int32Array =>
  network.observed.subarray(0, poCount(network));
export const ppoNodes = (network: Network): Int32Array =>
  network.observed.subarray(poCount(network));

/** The node that holds a flop's state. */
export const ppiOf = (network: Network, flop: number): number =>
  network.controls[piCount(network) + flop];
/** The node that a flop captures. */
export const ppoOf = (network: Network, flop: number): number =>
  network.observed[poCount(network) + flop];

export function faninOf({ fanin, faninStart }: Network, node: number): Int32Array {
  return fanin.subarray(faninStart[node], faninStart[node + 1]);
}

export function fanoutOf({ fanout, fanoutStart }: Network, node: number): Int32Array {
  return fanout.subarray(fanoutStart[node], fanoutStart[node + 1]);
}

export function lineCountOf(network: Network): number {
  return network.nodeCount + network.fanin.length;
}

/** Splits any fault into its line fault and its condition, which is -1 if it has none. */
export function partsOf(network: Network, fault: number): [onLine: number, condition: number] {
  const at = 2 * (fault - 2 * lineCountOf(network));
  return network.conditional && at >= 0
    ? [network.conditional[at], network.conditional[at + 1]]
    : [fault, -1];
}

/** The node whose value a line carries. */
export function sourceOf(network: Network, line: number): number {
  return line < network.nodeCount ? line : network.fanin[line - network.nodeCount];
}

/** The first node whose value a fault on this line can change. */
export function firstAffected(network: Network, line: number): number {
  return line < network.nodeCount ? line : network.reader[line - network.nodeCount];
}

/** The value of a node that is not a control, from three-valued inputs in `fanin[from]` to `fanin[to]`. */
export function evaluateNode(
  op: Op,
  fanin: ArrayLike<number>,
  from: number,
  to: number,
  values: Uint8Array,
): Value {
  if (!isGateOp(op)) return op === Op.Zero ? 0 : op === Op.One ? 1 : X;
  const deciding = isParity(op) ? -1 : controllingValue(op);
  let result = isParity(op) ? 0 : deciding ^ 1;
  let isKnown = true;
  for (let edge = from; edge < to; edge++) {
    const value = values[fanin[edge]];
    if (value === deciding) return (deciding ^ inversionOf(op)) as Value;
    if (value === X) isKnown = false;
    else if (deciding < 0) result ^= value;
  }
  return isKnown ? ((result ^ inversionOf(op)) as Value) : X;
}

/** Every node's value under one pattern. With no pattern, it finds the constant nodes. */
export function evaluateNetwork(network: Network, pattern?: Pattern): Uint8Array {
  const { op, fanin, faninStart } = network;
  const values = new Uint8Array(network.nodeCount).fill(X);
  pattern?.forEach((value, index) => (values[network.controls[index]] = value));
  for (let node = 0; node < network.nodeCount; node++) {
    if (op[node] !== Op.Control) {
      values[node] = evaluateNode(op[node], fanin, faninStart[node], faninStart[node + 1], values);
    }
  }
  return values;
}
