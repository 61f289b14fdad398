import { groupBy } from '../../base/groups';
import {
  controllingValue,
  inversionOf,
  isGateOp,
  isParity,
  lineCountOf,
  type Network,
  Op,
  sourceOf,
} from '../../circuit/network';
import { type LineFault, placeOf, stuckValueOf } from '../../circuit/faults/fault';

/** Node 0 is the constant, and node 1 is always X. Literal 2n says that node n is 1, and 2n + 1 that it is 0. */
export const alwaysTrue = 0;
export const unknownNode = 1;
export const firstInput = 2;

/** What one cycle applies: 0, 1 or X for each input of an AIG. */
export type Vector = Uint8Array;
/** 0, 1 or X for each unscanned flop. */
export type State = Uint8Array;

/** A fault in an AIG: the pins `readers[from]` up to `readers[to]` take `literal` to be true. */
export interface Injection {
  readonly from: number;
  readonly to: number;
  readonly literal: number;
}

/**
 * An and-inverter graph (AIG) of a network under a choice of scan. It is exact in three values, and
 * sequential engines need only one kind of gate. Its nodes are the inputs (PIs, then scan cells),
 * the state (the unscanned flops), the gates, and the sinks. The sinks are the outputs (POs, then
 * scan cells), the next state, and last the constraint.
 */
export class Aig {
  readonly nodeCount: number;
  readonly inputCount: number;
  readonly stateCount: number;
  readonly scanCount: number;
  readonly firstState: number;
  readonly firstGate: number;
  readonly firstSink: number;
  readonly firstCapture: number;
  readonly constraint: number;
  /** By pin: the literal that it reads. Node n has the pins 2n and 2n + 1; a sink's second reads true. */
  readonly fanin: Int32Array;
  /** The pins that read node n run from `readerStart[n]`. Those behind one line lie side by side. */
  readonly readerStart: Int32Array;
  readonly readers: Int32Array;
  /**
   * `controlOrder` maps the inputs and the state to indices of the network's `controls`.
   * `observedOrder` maps the sinks to indices of `observed`.
   */
  readonly controlOrder: Int32Array;
  readonly observedOrder: Int32Array;
  /** By node: 1 if it is the exclusive OR of two literals. The node two before it is their AND. */
  readonly isParity: Uint8Array;
  /** By node of the network. */
  readonly literalOf: Int32Array;
  private readonly lineStart: Int32Array;
  private readonly linePins: Int32Array;

  constructor(
    readonly network: Network,
    scanned: Uint8Array,
  ) {
    const { controls, observed, flopCount } = network;
    const flops = [...scanned.keys()].sort((a, b) => scanned[b] - scanned[a]);
    [this.controlOrder, this.observedOrder] = [controls, observed].map((ends) => {
      const ports = ends.length - flopCount;
      return ends.map((_, index) => (index < ports ? index : ports + flops[index - ports]));
    });
    this.scanCount = scanned.reduce((sum, flag) => sum + flag, 0);
    this.stateCount = flopCount - this.scanCount;
    this.inputCount = controls.length - this.stateCount;
    this.firstState = firstInput + this.inputCount;
    this.firstGate = this.firstState + this.stateCount;

    const { fanin, pinLine, literalOf, parities } = gatesOf(
      network,
      this.controlOrder,
      this.observedOrder,
    );
    this.fanin = fanin;
    this.literalOf = literalOf;
    this.nodeCount = fanin.length / 2;
    this.isParity = new Uint8Array(this.nodeCount);
    for (const node of parities) this.isParity[node] = 1;
    this.constraint = this.nodeCount - 1;
    this.firstCapture = this.constraint - this.stateCount;
    this.firstSink = this.constraint - observed.length;
    const { start } = groupBy(
      fanin.map((literal, pin) => (pin < 2 * this.firstGate ? -1 : literal >> 1)),
      this.nodeCount,
    );
    this.readerStart = start;
    this.readers = new Int32Array(start[this.nodeCount]);
    this.lineStart = new Int32Array(lineCountOf(network));
    this.linePins = new Int32Array(lineCountOf(network));
    this.placeReaders(pinLine);
  }

  get hasConstraint(): boolean {
    return this.network.constraint >= 0;
  }

  injectionOf(fault: LineFault): Injection {
    const line = placeOf(fault);
    return {
      from: this.lineStart[line],
      to: this.lineStart[line] + this.linePins[line],
      literal: this.literalOf[sourceOf(this.network, line)] ^ stuckValueOf(fault) ^ 1,
    };
  }

  /** The values that a fault forces, by pin. */
  forcedPins({ from, to, literal }: Injection): Map<number, number> {
    return new Map(
      Array.from(this.readers.subarray(from, to), (pin) => [pin, this.fanin[pin] ^ literal ^ 1]),
    );
  }

  private placeReaders(pinLine: Int32Array): void {
    const { lineStart, linePins, literalOf, fanin } = this;
    const { nodeCount, faninStart, fanoutStart, fanoutEdge } = this.network;
    const isBuffer = (node: number): boolean => faninStart[node + 1] - faninStart[node] === 1;
    for (const line of pinLine) if (line >= 0) linePins[line]++;
    for (let node = nodeCount - 1; node >= 0; node--) {
      for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++)
        linePins[node] += linePins[nodeCount + fanoutEdge[index]];
      if (isBuffer(node)) linePins[nodeCount + faninStart[node]] = linePins[node];
    }
    const nextOfNode = this.readerStart.slice();
    const nextOfLine = new Int32Array(lineStart.length);
    for (let node = 0; node < nodeCount; node++) {
      let next = isBuffer(node)
        ? lineStart[nodeCount + faninStart[node]]
        : (nextOfNode[literalOf[node] >> 1] += linePins[node]) - linePins[node];
      lineStart[node] = next;
      for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++) {
        const line = nodeCount + fanoutEdge[index];
        lineStart[line] = nextOfLine[line] = next;
        next += linePins[line];
      }
      nextOfLine[node] = next;
    }
    for (let pin = 2 * this.firstGate; pin < fanin.length; pin++) {
      const line = pinLine[pin];
      this.readers[line < 0 ? nextOfNode[fanin[pin] >> 1]++ : nextOfLine[line]++] = pin;
    }
  }
}

/**
 * Orders the nodes depth first, so that each lies near its inputs and a fault's events stay in the
 * cache.
 */
function coneByCone({ nodeCount, fanin, faninStart, observed }: Network): Int32Array {
  const order = new Int32Array(nodeCount);
  const nextEdge = faninStart.slice();
  const isSeen = new Uint8Array(nodeCount);
  const path: number[] = [];
  for (let root = 0, placed = 0; placed < nodeCount; root++) {
    const start = root < observed.length ? observed[root] : root - observed.length;
    if (!isSeen[start]++) path.push(start);
    while (path.length > 0) {
      const node = path[path.length - 1];
      if (nextEdge[node] === faninStart[node + 1]) {
        order[placed++] = node;
        path.pop();
        continue;
      }
      const input = fanin[nextEdge[node]++];
      if (!isSeen[input]) path.push(input);
      isSeen[input] = 1;
    }
  }
  return order;
}

/** The pins of all nodes, each with the line of the network that it reads directly, or -1. */
function gatesOf(
  network: Network,
  controlOrder: Int32Array,
  observedOrder: Int32Array,
): Record<'fanin' | 'pinLine' | 'literalOf', Int32Array> & { parities: number[] } {
  const { nodeCount, faninStart, controls, observed, constraint } = network;
  const literalOf = new Int32Array(nodeCount).fill(2 * unknownNode);
  controlOrder.forEach((control, index) => {
    literalOf[controls[control]] = 2 * (firstInput + index);
  });
  let pins = 2 * (firstInput + controls.length);
  const [fanin, pinLine] = [0, -1].map((blank) =>
    new Int32Array(pins + 6 * network.fanin.length + 2 * observed.length + 2).fill(blank),
  );
  const and = (a: number, lineOfA: number, b: number, lineOfB: number): number => {
    fanin[pins] = a;
    pinLine[pins++] = lineOfA;
    fanin[pins] = b;
    pinLine[pins++] = lineOfB;
    return pins - 2;
  };
  const literals: number[] = [];
  const lines: number[] = [];
  const parities: number[] = [];
  for (const node of coneByCone(network)) {
    const op: Op = network.op[node];
    if (op === Op.Zero || op === Op.One) literalOf[node] = alwaysTrue ^ Number(op === Op.Zero);
    if (!isGateOp(op)) continue;
    const swap = isParity(op) ? 0 : controllingValue(op);
    let count = 0;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      literals[count] = literalOf[network.fanin[edge]] ^ swap;
      lines[count++] = nodeCount + edge;
    }
    // Inputs are paired from the front and each result joins the back, which makes a wide gate a
    // balanced tree.
    for (let at = 0; at + 1 < count; at += 2) {
      const a = literals[at];
      const b = literals[at + 1];
      const both = and(a, lines[at], b, lines[at + 1]);
      literals[count] = isParity(op)
        ? and(both ^ 1, -1, and(a ^ 1, lines[at], b ^ 1, lines[at + 1]) ^ 1, -1)
        : both;
      if (isParity(op)) parities.push(literals[count] >> 1);
      lines[count++] = -1;
    }
    literalOf[node] = (count > 0 ? literals[count - 1] : alwaysTrue) ^ swap ^ inversionOf(op);
  }
  for (const index of observedOrder)
    and(literalOf[observed[index]], observed[index], alwaysTrue, -1);
  and(constraint < 0 ? alwaysTrue : literalOf[constraint], -1, alwaysTrue, -1);
  return { fanin: fanin.slice(0, pins), pinLine: pinLine.subarray(0, pins), literalOf, parities };
}
