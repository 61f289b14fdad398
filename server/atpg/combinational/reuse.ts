import { placeOf, stuckAt, stuckValueOf, Verdict } from '../../circuit/faults/fault';
import {
  faninOf,
  fanoutOf,
  firstAffected,
  isGateOp,
  type Network,
  Op,
  type Pattern,
} from '../../circuit/network';
import type { PatternResults } from '../../circuit/patterns/results';
import type { AtpgTask } from './task';

/** What was worked out for an earlier version of a design. */
export interface Earlier {
  readonly task: AtpgTask;
  readonly results: Pick<PatternResults, 'patterns' | 'verdicts'>;
  /** For each control of the new version, the index of the old one of the same name, or -1. */
  readonly controls: Int32Array;
}

/** The old tests in the new order of controls. They are only a start: simulation decides what they detect. */
export function carriedTests({ results, controls }: Earlier): Pattern[] {
  return results.patterns.map((pattern, test) => {
    const carried = new Uint8Array(controls.length);
    for (let index = 0; index < controls.length; index++)
      carried[index] = controls[index] < 0 ? test & 1 : pattern[controls[index]];
    return carried;
  });
}

/** The task's verdicts, with each old redundancy whose whole cone, and all that feeds it, is unchanged. */
export function carriedVerdicts(task: AtpgTask, earlier: Earlier): Uint8Array {
  const [now, before] = [task.network, earlier.task.network];
  const verdicts = task.verdicts.slice();
  // Held ports and buses bear on a verdict from outside its cone.
  if (
    [task, earlier.task].some(
      ({ heldNodes, network }) => heldNodes.length > 0 || network.constraint >= 0,
    )
  )
    return verdicts;
  const twin = twinNodes(now, before, earlier.controls);
  const [blindNow, blindBefore] = [now, before].map(
    ({ blindSpots, sidePins = [] }) => new Set([...blindSpots, ...sidePins]),
  );
  const hasSameCone = new Uint8Array(now.nodeCount);
  for (let node = now.nodeCount - 1; node >= 0; node--) {
    const old = twin[node];
    if (
      old < 0 ||
      now.isObserved[node] !== before.isObserved[old] ||
      blindNow.has(node) !== blindBefore.has(old)
    )
      continue;
    const readers = fanoutOf(now, node);
    hasSameCone[node] = Number(
      readers.length === fanoutOf(before, old).length &&
        readers.every((reader) => hasSameCone[reader]),
    );
  }

  const redundant = new Set(
    earlier.task.targets.filter(
      (_, faultClass) => earlier.results.verdicts[faultClass] === Verdict.Redundant,
    ),
  );
  task.targets.forEach((fault, faultClass) => {
    const line = placeOf(fault);
    const node = firstAffected(now, line);
    if (!hasSameCone[node] || verdicts[faultClass] !== Verdict.Aborted) return;
    const oldLine =
      line === node
        ? twin[node]
        : before.nodeCount +
          before.faninStart[twin[node]] +
          (line - now.nodeCount - now.faninStart[node]);
    if (redundant.has(stuckAt(oldLine, stuckValueOf(fault))))
      verdicts[faultClass] = Verdict.Redundant;
  });
  return verdicts;
}

/** For each new node, an old one with the same function of twin inputs, or -1. No old node is taken twice. */
function twinNodes(now: Network, before: Network, controls: Int32Array): Int32Array {
  const twin = new Int32Array(now.nodeCount).fill(-1);
  const isTaken = new Uint8Array(before.nodeCount);
  controls.forEach((old, index) => old >= 0 && (twin[now.controls[index]] = before.controls[old]));
  const lastSource = new Map<Op, number>();
  for (let node = 0; node < now.nodeCount; node++) {
    const op: Op = now.op[node];
    if (op === Op.Control) continue;
    if (!isGateOp(op)) {
      twin[node] = before.op.indexOf(op, (lastSource.get(op) ?? -1) + 1);
      lastSource.set(op, twin[node] < 0 ? before.nodeCount : twin[node]);
      continue;
    }
    const inputs = faninOf(now, node).map((input) => twin[input]);
    if (inputs.includes(-1)) continue;
    const narrowest = inputs.reduce((a, b) =>
      fanoutOf(before, b).length < fanoutOf(before, a).length ? b : a,
    );
    const isSame = (old: number): boolean => {
      const oldInputs = faninOf(before, old);
      return (
        oldInputs.length === inputs.length && oldInputs.every((input, pin) => input === inputs[pin])
      );
    };
    twin[node] =
      fanoutOf(before, narrowest).find(
        (old) => !isTaken[old] && before.op[old] === op && isSame(old),
      ) ?? -1;
    isTaken[twin[node]] = 1;
  }
  return twin;
}
