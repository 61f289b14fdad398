import type { AtpgTask } from '../combinational/task';
import type { FaultList } from '../../circuit/faults/fault-list';
import { X } from '../../netlist/logic';
import type { Assignment } from '../../engines/simulate/logic-simulation';
import { ConcurrentSimulator } from '../../engines/simulate/methods/concurrent';
import { DeductiveSimulator } from '../../engines/simulate/methods/deductive';
import { kept } from '../../engines/simulate/methods/method';
import { valueText } from './vectors';

export const listMethods = ['deductive', 'concurrent'] as const;
export type ListMethod = (typeof listMethods)[number];

export interface ListOptions {
  readonly method: ListMethod;
  readonly vectors: readonly Assignment[];
  /** The nodes whose fault lists are wanted. */
  readonly nodes: Int32Array;
  readonly mostEach: number;
}

export interface NodeLists {
  /**
   * For each node: its good value, its fault count, and its first faults with their faulty values.
   */
  readonly lists: readonly { value: number; count: number; faults: [number, number][] }[];
  readonly detected: readonly number[];
}

export interface FaultListReport {
  /** In level order. `faults` give the net the other value, `unknown` an X or a value in place of one, and `masked` differ only at its gate's inputs. */
  readonly nets: readonly {
    readonly net: string;
    readonly value: string;
    readonly count: number;
    readonly faults: readonly string[];
    readonly unknown: readonly string[];
    readonly masked: readonly string[];
  }[];
  /** The faults that are detected at a PO or PPO. */
  readonly detected: readonly string[];
}

/** The lists under the last vector, with no fault dropped. */
export function faultListsAt(
  { network, targets }: AtpgTask,
  { method, vectors, nodes, mostEach }: ListOptions,
): NodeLists {
  const { controls, observed, flopCount, constraint } = network;
  const Simulator = method === 'deductive' ? DeductiveSimulator : ConcurrentSimulator;
  const simulator = new Simulator(network, targets, new Uint8Array(targets.length));
  let applied = new Uint8Array(controls.length).fill(X);
  let good: Uint8Array = new Uint8Array();
  let seen: [fault: number, slot: number, value: number][] = [];
  for (const vector of vectors) {
    seen = [];
    applied = applied.map((value, control) => vector.get(controls[control]) ?? value);
    good = simulator.cycle(applied, (...difference) => seen.push(difference));
    applied.fill(kept, controls.length - flopCount);
  }
  const detected = seen.flatMap(([fault, slot, value]) =>
    good[constraint] !== 0 && value + good[observed[slot]] === 1 ? fault : [],
  );
  return {
    lists: Array.from(nodes, (node) => {
      const faults = [...simulator.listAt(node)].sort((a, b) => a[0] - b[0]);
      return { value: good[node], count: faults.length, faults: faults.slice(0, mostEach) };
    }),
    detected: [...new Set(detected)].sort((a, b) => a - b),
  };
}

export function faultListReport(
  faults: FaultList,
  nodes: Int32Array,
  { lists, detected }: NodeLists,
): FaultListReport {
  const { wiring, nodeNet } = faults.circuit;
  return {
    nets: lists.map(({ value, count, faults: members }, at) => {
      const named = (fits: (faulty: number) => boolean): string[] =>
        members.flatMap(([fault, faulty]) => (fits(faulty) ? faults.nameOf(fault) : []));
      return {
        net: wiring.netName(nodeNet[nodes[at]]),
        value: valueText(value),
        count,
        faults: named((faulty) => faulty + value === 1),
        unknown: named((faulty) => faulty !== value && faulty + value !== 1),
        masked: named((faulty) => faulty === value),
      };
    }),
    detected: detected.map((fault) => faults.nameOf(fault)),
  };
}
