import type { Circuit } from '../circuit';
import type { Fault } from './fault';

/** The faults of any model, as reports need them. A class is a set of faults that the same tests detect. */
export interface Faults {
  readonly circuit: Circuit;
  readonly count: number;
  /** By fault. It is -1 for a class that a fault list leaves out. */
  readonly classOf: Int32Array;
  /** By fault: 1 if it counts. Left out unless a fault list limits the run. */
  readonly isListed?: Uint8Array;
  /** By class: the fault that it goes by, and how many faults it stands for. */
  readonly leader: Int32Array;
  readonly classSize: ArrayLike<number>;
  nameOf(fault: Fault): string;
  /** The pin or port where the fault shows in the source. */
  terminalOf(fault: Fault): number;
}

/** The faults that a run is about, in order. */
export function* faultsIn({ count, isListed }: Faults): Iterable<Fault> {
  for (let fault = 0; fault < count; fault++) if (!isListed || isListed[fault]) yield fault;
}

export interface ListedFault {
  readonly name: string;
  readonly terminal: number;
  /** For an entry that sums up several. */
  readonly size?: number;
}

/** Faults that are each a class of their own. */
export function listedFaults(circuit: Circuit, list: readonly ListedFault[]): Faults {
  const indices = Int32Array.from(list.keys());
  return {
    circuit,
    count: list.length,
    classOf: indices,
    leader: indices,
    classSize: list.map(({ size = 1 }) => size),
    nameOf: (fault) => list[fault].name,
    terminalOf: (fault) => list[fault].terminal,
  };
}
