import type { Circuit } from '../../circuit/circuit';
import type { FaultList } from '../../circuit/faults/fault-list';
import { noNet } from '../../netlist/design';
import { counted } from '../../base/wording';
import type { BlockedFaults } from '../../engines/implication/blocked-faults';
import type { GateGraph } from '../../circuit/testability/gate-graph';
import type {
  CircuitClass,
  Loop,
  Obstacle,
  Reconvergence,
} from '../../circuit/testability/reconvergence';
import { NodeNames } from '../explain/node-names';

export interface LoopReport {
  /** Null if the budget ended first. */
  readonly class: CircuitClass | null;
  /** What the class means, and why the circuit is not in the one before. */
  readonly text: string;
  readonly loopCount: number;
  /** False if the budget ended first, so that there may be more loops. */
  readonly isCounted: boolean;
  readonly countText: string;
  readonly loops: readonly { readonly stem: string; readonly gate: string }[];
}

export interface BlockedReport {
  readonly faults: readonly string[];
  readonly constants: readonly string[];
  readonly isFinished: boolean;
}

const meanings: Record<CircuitClass, string> = {
  tree: 'No fanout reconverges, so test generation never backtracks.',
  simple: 'The loops lie apart, with no fanout inside them.',
  nested: 'Loops overlap, but have no fanout inside and close at different gates.',
  'totally nested': 'Every loop is left only through the gate that closes it.',
  connected: 'Of two loops that overlap, one stem reaches the other.',
  general: 'The loops follow no pattern that spares test generation from backtracking.',
};

export function loopReport(
  { wiring }: Circuit,
  { netOf }: GateGraph,
  found: Reconvergence,
): LoopReport {
  const { circuitClass, obstacle, loops, loopCount, isCounted } = found;
  const name = (vertex: number): string => wiring.netName(netOf[vertex]);
  const span = ({ stem, gate }: Loop): string => `from ${name(stem)} to ${name(gate)}`;
  const reasonOf = (why: Obstacle): string => {
    switch (why.kind) {
      case 'loop':
        return `It is no tree: there is a loop ${span(why.loop)}.`;
      case 'inner-stem':
        return `It is not nested: ${name(why.vertex)} fans out inside the loop ${span(why.loop)}.`;
      case 'escape':
        return `It is not totally nested: ${name(why.vertex)} leads out of the loop ${span(why.loop)}.`;
      case 'overlap':
        return `It is not simple: the loops ${span(why.other)} and ${span(why.loop)} overlap.`;
      case 'same-gate':
        return `It is not nested: the loops ${span(why.other)} and ${span(why.loop)} overlap and close together.`;
      case 'unrelated-stems':
        return `It is not connected: the loops ${span(why.other)} and ${span(why.loop)} overlap, and neither stem reaches the other.`;
      case 'closes-twice':
        return `It is not connected: two branches of ${name(why.loop.stem)} meet at both ${name(why.loop.gate)} and ${name(why.other.gate)}.`;
    }
  };
  return {
    class: circuitClass ?? null,
    text: circuitClass
      ? meanings[circuitClass] + (obstacle ? ` ${reasonOf(obstacle)}` : '')
      : 'The budget ended before the class was sure.',
    loopCount,
    isCounted,
    countText: counted(loopCount, 'loop') + (isCounted ? '' : ' before the budget ended'),
    loops: loops.map(({ stem, gate }) => ({ stem: name(stem), gate: name(gate) })),
  };
}

export function blockedReport(faults: FaultList, found: BlockedFaults): BlockedReport {
  const { circuit } = faults;
  const names = new NodeNames(circuit);
  return {
    faults: [...faults.classOf.keys()]
      .filter((fault) => found.isUntestable[faults.onLine(fault)])
      .map((fault) => faults.nameOf(fault)),
    constants: found.constants
      .filter(({ node }) => circuit.nodeNet[node] !== noNet)
      .map(
        ({ node, value, stem }) =>
          `${names.name(node)} is ${value} whether ${names.name(stem)} is 0 or 1`,
      ),
    isFinished: found.isFinished,
  };
}
