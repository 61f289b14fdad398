// A netlist between its pins, as it is written. Loops stay closed and no clock is inferred, so that
// a simulation of it shares no assumption with the model that tests are made on.
import { groupBy, type Groups } from '../../base/groups';
import type { Draft } from '../../circuit/draft';
import { Expansion, type StorageCell } from '../../circuit/expansion';
import { Op } from '../../circuit/network';
import type { Wiring } from '../../circuit/wiring';

/** A flop or a latch, by its nodes. A pin that it lacks is a node that is always 0. */
export interface PinStore {
  readonly isLatch: boolean;
  readonly state: number;
  readonly data: number;
  readonly clock: number;
  readonly clear: number;
  readonly preset: number;
  /** Of a two-port or LSSD cell: `master` takes `data` into `inner`, and `slave` passes that on. */
  readonly phases?: Readonly<Record<'data' | 'master' | 'slave' | 'inner', number>>;
}

/** The tester's driver on a pad, and a node that is 1 while the design drives against it. */
export type PinPad = Readonly<Record<'enable' | 'level' | 'fight', number>>;

/** The nodes are numbered so that each comes after those that it reads, but for one edge of each loop. */
export class PinNetwork {
  readonly op: Uint8Array;
  readonly faninStart: Int32Array;
  readonly fanin: Int32Array;
  readonly readers: Groups;
  readonly inputs = new Map<string, number>();
  readonly outputs = new Map<string, number>();
  readonly pads = new Map<string, PinPad>();
  readonly stores: readonly PinStore[];
  readonly storeNamed: ReadonlyMap<string, PinStore>;
  /** The clock of the flops that have none written. */
  readonly unwrittenClock: number;

  constructor(wiring: Wiring) {
    const expansion = new Expansion(wiring, () => Op.Control);
    const { draft, storage } = expansion;
    const [zero, clock] = [draft.shared(Op.Zero), draft.add(Op.Control)];
    const written = draft.fanin.length;
    const redirected = new Int32Array(draft.nodeCount).fill(-1);
    // A cell's outputs show its state alone, which the simulator changes a step after its pins.
    for (const cell of storage) {
      draft.op[cell.state] = Op.Control;
      for (const pin of [cell.next, cell.clock, cell.clear, cell.preset])
        if (pin !== undefined) redirected[pin] = zero;
    }
    const pads = expansion.pads.map(({ port, enables }) => {
      const bus = expansion.netNode[wiring.net[port.terminal]];
      const [enable, level] = [draft.add(Op.Control), draft.add(Op.Control)];
      redirected[bus] = draft.add(Op.Or, [
        draft.add(Op.And, [enable, level]),
        draft.add(Op.And, [draft.add(Op.Nand, [enable]), bus]),
      ]);
      const fight = draft.add(Op.And, [enable, draft.add(Op.Or, [zero, ...enables])]);
      return { name: port.name, enable, level, fight };
    });
    for (let edge = 0; edge < written; edge++)
      if (redirected[draft.fanin[edge]] >= 0) draft.fanin[edge] = redirected[draft.fanin[edge]];
    const inner = storage.map(({ cell }) => (cell.type.shiftPins ? draft.add(Op.Control) : zero));

    const order = dependencyOrder(draft);
    const numberOf = new Int32Array(order.length);
    order.forEach((node, at) => (numberOf[node] = at));
    this.op = Uint8Array.from(order, (node) => draft.op[node]);
    this.faninStart = new Int32Array(order.length + 1);
    this.fanin = new Int32Array(draft.fanin.length);
    const readerOfEdge = new Int32Array(draft.fanin.length);
    let edge = 0;
    order.forEach((node, at) => {
      for (let old = draft.faninStart[node]; old < draft.faninStart[node + 1]; old++) {
        readerOfEdge[edge] = at;
        this.fanin[edge++] = numberOf[draft.fanin[old]];
      }
      this.faninStart[at + 1] = edge;
    });
    const { start, members } = groupBy(this.fanin, order.length);
    this.readers = { start, members: members.map((member) => readerOfEdge[member]) };

    this.unwrittenClock = numberOf[clock];
    for (const port of wiring.ports) {
      const ports = wiring.drives[port.terminal] ? this.inputs : this.outputs;
      ports.set(port.name, numberOf[expansion.nodeOfPort(port)]);
    }
    for (const { name, enable, level, fight } of pads)
      this.pads.set(name, {
        enable: numberOf[enable],
        level: numberOf[level],
        fight: numberOf[fight],
      });
    const storeOf = (store: StorageCell, at: number): PinStore => {
      const { kind, scope, cell } = store;
      const { shiftPins } = cell.type;
      const atPin = (pin: number): number =>
        numberOf[expansion.readerOf(scope.pinBase + cell.firstPin + pin)];
      return {
        isLatch: kind === 'latch',
        state: numberOf[store.state],
        data: numberOf[store.next],
        clock: numberOf[store.clock ?? (kind === 'latch' ? zero : clock)],
        clear: numberOf[store.clear ?? zero],
        preset: numberOf[store.preset ?? zero],
        phases: shiftPins && {
          data: atPin(shiftPins.data),
          master: atPin(shiftPins.master),
          slave: atPin(shiftPins.slave),
          inner: numberOf[inner[at]],
        },
      };
    };
    this.stores = storage.map(storeOf);
    this.storeNamed = new Map(storage.map((cell, at) => [wiring.cellName(cell), this.stores[at]]));
  }
}

/** A depth-first walk over the inputs. The stack is explicit, because logic can be very deep. */
function dependencyOrder({ nodeCount, faninStart, fanin }: Draft): Int32Array {
  const [order, stack] = [new Int32Array(nodeCount), new Int32Array(nodeCount)];
  const nextEdge = new Int32Array(nodeCount).fill(-1);
  let [done, depth] = [0, 0];
  const enter = (node: number): void => {
    if (nextEdge[node] >= 0) return;
    nextEdge[node] = faninStart[node];
    stack[depth++] = node;
  };
  for (let root = 0; root < nodeCount; root++) {
    enter(root);
    while (depth > 0) {
      const node = stack[depth - 1];
      if (nextEdge[node] < faninStart[node + 1]) enter(fanin[nextEdge[node]++]);
      else order[done++] = stack[--depth];
    }
  }
  return order;
}
