import { placeOf, stuckValueOf, Verdict } from '../../circuit/faults/fault';
import { structuralVerdicts } from '../../circuit/faults/structural';
import { Op, sourceOf } from '../../circuit/network';
import type { Frame } from '../../circuit/network-copy';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import { Analysis } from '../../circuit/testability/analysis';
import { openingOf, pathLengthsOf } from './path-lengths';
import { Derivation, having, type Reduction, type Target } from './reduction';
import { TwoCycles } from './two-cycles';

/**
 * Models transition faults for at-speed tests. A slow-to-rise line must be 0 in the launch cycle,
 * and shows as stuck at 0 in the capture cycle.
 */
export function transitionModel(
  { scan: view, transitionFaults: faults }: Analysis,
  { launch = 'capture', longPaths, holdInputs, maskOutputs }: ModelOptions,
  kernel: WebAssembly.Module,
): Reduction {
  const { circuit } = view;
  const derivation = new Derivation(circuit.network, maskOutputs);
  const application = new TwoCycles(derivation, view, { launch, holdInputs }, kernel);
  const [first, second] = application.frames();
  const plain = Array.from(faults.target, (fault): Required<Target> => ({
    frame: second,
    fault,
    condition: having(first.node[sourceOf(circuit.network, placeOf(fault))], stuckValueOf(fault)),
  }));
  const preferred = longPaths ? alongLongestPaths(derivation, [first, second], plain) : [];
  const { targets, ...derived } = derivation.finish(
    application.controls,
    [first, second],
    application.held,
    [...preferred, plain],
  );
  const verdicts = [
    ...(longPaths ? [Verdict.DetectedOnLongestPath, Verdict.DetectedOnLongestWayOut] : []),
    Verdict.Detected,
  ];
  return {
    ...derived,
    leavesReasons: launch === 'capture',
    options: {
      model: 'transition',
      launch,
      longPaths: longPaths || undefined,
      holdInputs,
      maskOutputs,
    },
    faults,
    rounds: targets.map((round, index) => ({ targets: round, verdict: verdicts[index] })),
    verdicts: structuralVerdicts(faults, []),
    application,
  };
}

/**
 * Builds two stricter versions of the targets. In the first, the transition takes the longest path
 * through the site. In the second, it takes the longest path from the site on.
 */
function alongLongestPaths(
  derivation: Derivation,
  [first, second]: readonly Frame[],
  plain: readonly Required<Target>[],
): Target[][] {
  const { base, draft } = derivation;
  const { nodeCount, reader, fanin } = base;
  const { onwardEdge, arrivalEdge } = pathLengthsOf(base);
  const [leaves, arrives] = [0, 1].map(() => new Int32Array(nodeCount).fill(draft.shared(Op.One)));
  const leavesBy = (edge: number): number[] => [
    leaves[reader[edge]],
    ...openingOf(base, second, edge),
  ];
  for (let node = nodeCount - 1; node >= 0; node--)
    if (onwardEdge[node] >= 0) leaves[node] = derivation.and(...leavesBy(onwardEdge[node]));
  for (let node = 0; node < nodeCount; node++) {
    const edge = arrivalEdge[node];
    if (base.op[node] === Op.Control)
      arrives[node] = draft.add(Op.Xor, [first.node[node], second.node[node]]);
    else if (edge >= 0)
      arrives[node] = derivation.and(arrives[fanin[edge]], ...openingOf(base, second, edge));
  }
  const outward = plain.map((target) => {
    const line = placeOf(target.fault);
    return {
      ...target,
      condition: derivation.and(
        target.condition,
        ...(line < nodeCount ? [leaves[line]] : leavesBy(line - nodeCount)),
      ),
    };
  });
  return [
    outward.map((target) => ({
      ...target,
      condition: derivation.and(target.condition, arrives[sourceOf(base, placeOf(target.fault))]),
    })),
    outward,
  ];
}
