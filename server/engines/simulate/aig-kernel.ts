import { wordsPerMask } from './fault-simulator';
import type { Aig } from './aig';

export interface AigKernel {
  attachAig(nodeCount: number, firstGate: number, firstSink: number): void;
  clearFaults(): void;
  inject(from: number, to: number, literal: number, lane: number): void;
}

/**
 * The first parts of every kernel memory layout for an AIG, in the order that `attachAig` reads
 * them.
 */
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
