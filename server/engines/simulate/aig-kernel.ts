import { wordsPerMask } from './fault-simulator';
import type { Machine } from './aig';

export interface MachineKernel {
  attachMachine(nodeCount: number, firstGate: number, firstSink: number): void;
  clearFaults(): void;
  inject(from: number, to: number, literal: number, lane: number): void;
}

/** How every layout for a machine starts, in the order that the kernel's `attachMachine` reads. */
export function machineLayout(machine: Machine): Record<string, number | Int32Array> {
  const { fanin, readerStart, readers, nodeCount } = machine;
  return {
    fanin,
    readerStart,
    readers,
    siteOf: nodeCount,
    siteNodes: nodeCount,
    forced: 4 * nodeCount * wordsPerMask,
  };
}
