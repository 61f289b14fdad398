import { wordsPerMask } from './fault-simulator';
import type { Aig } from './aig';

export interface AigKernel {
  attachAig(nodeCount: number, firstGate: number, firstSink: number): void;
  clearFaults(): void;
  inject(from: number, to: number, literal: number, lane: number): void;
}

/** How every layout for an AIG starts, in the order that the kernel's `attachAig` reads. */
export function aigLayout(aig: Aig): Record<string, number | Int32Array> {
  const { fanin, readerStart, readers, nodeCount } = aig;
  return {
    fanin,
    readerStart,
    readers,
    siteOf: nodeCount,
    siteNodes: nodeCount,
    forced: 4 * nodeCount * wordsPerMask,
  };
}
