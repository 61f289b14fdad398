import { InputError, UsageError } from '../../base/errors';
import { membersOf } from '../../base/groups';
import { randomWords } from '../../base/random';
import { counted, grouped, quoted } from '../../base/wording';
import { faninCone, fanoutCone } from '../../circuit/cones';
import { stuckAt } from '../../circuit/faults/fault';
import { faninOf, type Network, Op } from '../../circuit/network';
import type { Frame } from '../../circuit/network-copy';
import {
  type Bridge,
  type BridgeKind,
  defaultSample,
  modelLimits,
  type ModelOptions,
} from '../../circuit/patterns/model-options';
import type { Analysis } from '../../circuit/testability/analysis';
import { oneCycleReduction } from './one-cycle';
import { Derivation, having, madeInTime, type Reduction, type Target } from './reduction';

/** Past this many copied nodes, further feedback bridges are tested only at their later net. */
const mostCopiedNodes = 400_000;

/** The nets that a bridge may name. */
export function bridgeableNets(analysis: Analysis): Map<string, number> {
  const { wiring } = analysis.circuit;
  return new Map(
    analysis
      .dataNets()
      .flatMap((net) =>
        membersOf(wiring.drivers, net).length > 0 ? [[wiring.netName(net), net]] : [],
      ),
  );
}

function sampleOf(
  names: readonly string[],
  count: number,
  kind: BridgeKind,
  seed: number,
): Bridge[] {
  const pairCount = (names.length * (names.length - 1)) / 2;
  if (Math.min(pairCount, count) > modelLimits.sample)
    throw new UsageError(`A sample has at most ${grouped(modelLimits.sample)} bridges.`);
  if (pairCount <= count)
    return names.flatMap((first, at) =>
      names.slice(at + 1).map((second): Bridge => [first, second, kind]),
    );
  const randomWord = randomWords(seed);
  const chosen = new Map<number, Bridge>();
  while (chosen.size < count) {
    const [a, b] = [0, 1].map(() => (randomWord() >>> 0) % names.length);
    if (a !== b)
      chosen.set(Math.min(a, b) * names.length + Math.max(a, b), [names[a], names[b], kind]);
  }
  return [...chosen.values()];
}

/** The nodes on the paths from one node to a later one, in level order and without the first. */
function between(network: Network, from: number, to: number): number[] {
  const reached = fanoutCone(network, from < to ? [from] : [], (reader) => reader <= to);
  const onWay = faninCone(
    network,
    reached.has(to) ? [to] : [],
    (input) => input !== from && reached.has(input),
  );
  return [...onWay].sort((a, b) => a - b);
}

/** Copies `nodes` with `victim` tied to a value, and returns the copy of the last one. */
function echoOf(
  { base, draft }: Derivation,
  frame: Frame,
  victim: number,
  value: number,
  nodes: readonly number[],
): number {
  const copies = new Map([[victim, draft.shared(value ? Op.One : Op.Zero)]]);
  for (const node of nodes)
    copies.set(
      node,
      draft.add(
        base.op[node],
        Array.from(faninOf(base, node), (input) => copies.get(input) ?? frame.node[input]),
      ),
    );
  return copies.get(nodes[nodes.length - 1]) as number;
}

/**
 * A bridge makes one of its nets look stuck, while the other has that value. Where the victim feeds the
 * aggressor, a test counts only if the aggressor then keeps its value: otherwise the loop latches or oscillates.
 */
export function bridgeModel(
  analysis: Analysis,
  options: ModelOptions,
  seed: number,
  isLate?: () => boolean,
): Reduction {
  const { circuit } = analysis;
  const { network, netNode, wiring } = circuit;
  const nets = bridgeableNets(analysis);
  const bridges =
    options.bridges ??
    sampleOf([...nets.keys()], options.sample ?? defaultSample, options.bridgeKind ?? 'and', seed);
  const derivation = new Derivation(network);
  const controls = derivation.newControls(network.controls.length);
  const frame = derivation.copy(controls);
  const unprovable = new Set<number>();
  const feedback: string[] = [];
  let copied = 0;
  const faults = madeInTime(bridges, isLate, ([first, second, kind], index) => {
    const [a, b] = [first, second].map((name) => {
      if (!nets.has(name)) throw new InputError(`There is no net ${quoted(name)} to bridge.`);
      return nets.get(name) as number;
    });
    const name =
      kind === 'dominant' ? `${first} dominates ${second}` : `${first} wired-${kind} ${second}`;
    const loop = between(
      network,
      Math.min(netNode[a], netNode[b]),
      Math.max(netNode[a], netNode[b]),
    );
    if (loop.length > 0) feedback.push(name);
    const forcing = (victim: number, aggressor: number, value: number): Target | undefined => {
      const target = {
        frame,
        fault: stuckAt(victim, value),
        condition: having(frame.node[aggressor], value),
      };
      if (loop.length === 0 || aggressor < victim) return target;
      if ((copied += loop.length) > mostCopiedNodes) return void unprovable.add(index);
      return {
        ...target,
        condition: derivation.and(
          target.condition,
          having(echoOf(derivation, frame, victim, value, loop), value),
        ),
      };
    };
    const wins = Number(kind === 'or');
    const ways = [
      forcing(netNode[b], netNode[a], wins),
      kind === 'dominant'
        ? forcing(netNode[b], netNode[a], 1)
        : forcing(netNode[a], netNode[b], wins),
    ];
    return { name, terminal: membersOf(wiring.drivers, b)[0], ways };
  });
  return {
    ...oneCycleReduction(circuit, derivation, controls, frame, faults),
    options: { model: 'bridge', bridges: bridges.slice(0, faults.length) },
    cutShortAt: faults.length < bridges.length ? counted(faults.length, 'bridge') : undefined,
    unprovable,
    flagged: { feedback },
  };
}
