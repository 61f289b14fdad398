import { packed, strongComponents } from '../../base/components';
import { InputError } from '../../base/errors';
import { groupBy, type Groups, lookUp, membersOf } from '../../base/groups';
import { grouped } from '../../base/wording';
import { type Network, piCount, poCount, ppiOf } from '../network';

const mostEdges = 20_000_000;
const mostSteps = 500_000_000;

/**
 * The S-graph: which flops and ports are joined through logic alone. Flop f is number f at both
 * ends of an edge. As a source, PI i is `flopCount + i`; as a target, PO o is `flopCount + o`. A
 * path counts even where a constant blocks it, since a fault can open it.
 */
export interface FlopGraph {
  readonly flopCount: number;
  readonly inputCount: number;
  readonly outputCount: number;
  /** Targets by source, and sources by target, in ascending order. */
  readonly successors: Groups;
  readonly predecessors: Groups;
}

export function tooManyPaths(flopCount: number): InputError {
  return new InputError(
    `The ${grouped(flopCount)} flops are joined by too many paths to plan partial scan. Use full scan, or plan one module at a time.`,
  );
}

/** The node of a source of the flop graph. */
export function nodeOfSource(network: Network, source: number): number {
  const { controls, flopCount } = network;
  return source < flopCount ? ppiOf(network, source) : controls[source - flopCount];
}

/** A function from a node to the targets that it reaches through logic, in ascending order. */
export function targetFinder(network: Network): (node: number) => Int32Array {
  const { nodeCount, fanout, fanoutStart, observed, isObserved, flopCount } = network;
  const outputCount = poCount(network);
  const targetsAt = groupBy(
    observed.map((_, target) => observed[(target + outputCount) % observed.length]),
    nodeCount,
  );
  // A walk jumps from stem to stem, and so skips the fanout-free regions.
  const stem = new Int32Array(nodeCount);
  for (let node = nodeCount - 1; node >= 0; node--) {
    const leadsOn = !isObserved[node] && fanoutStart[node + 1] - fanoutStart[node] === 1;
    stem[node] = leadsOn ? stem[fanout[fanoutStart[node]]] : node;
  }
  const nextStem = lookUp(fanout, stem);
  const lastWalk = new Int32Array(nodeCount);
  const stack = new Int32Array(nodeCount);
  const found = new Int32Array(observed.length);
  let [walk, steps, edges] = [0, 0, 0];
  return (from) => {
    let [height, count] = [1, 0];
    lastWalk[(stack[0] = stem[from])] = ++walk;
    while (height > 0) {
      const node = stack[--height];
      for (let at = targetsAt.start[node]; at < targetsAt.start[node + 1]; at++)
        found[count++] = targetsAt.members[at];
      steps += fanoutStart[node + 1] - fanoutStart[node];
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) {
        if (lastWalk[nextStem[at]] !== walk) lastWalk[(stack[height++] = nextStem[at])] = walk;
      }
    }
    edges += count;
    if (steps > mostSteps || edges > mostEdges) throw tooManyPaths(flopCount);
    return found.slice(0, count).sort();
  };
}

const graphs = new WeakMap<Network, FlopGraph>();

/** The graph is cached for each network. Throws an `InputError` if it is too large to hold. */
export function flopGraphOf(network: Network): FlopGraph {
  const known = graphs.get(network);
  if (known) return known;
  const { flopCount, controls, observed } = network;
  const targetsOf = targetFinder(network);
  const successors = packed(
    Array.from(controls, (_, source) => targetsOf(nodeOfSource(network, source))),
  );
  const sourceOfEdge = new Int32Array(successors.members.length);
  for (let source = 0; source < controls.length; source++)
    sourceOfEdge.fill(source, successors.start[source], successors.start[source + 1]);
  const { start, members } = groupBy(successors.members, observed.length);
  const graph = {
    flopCount,
    inputCount: piCount(network),
    outputCount: poCount(network),
    successors,
    predecessors: { start, members: lookUp(members, sourceOfEdge) },
  };
  graphs.set(network, graph);
  return graph;
}

export function feedsItself({ successors }: FlopGraph, flop: number): boolean {
  return membersOf(successors, flop).includes(flop);
}

/** The strongly connected sets of two or more flops that remain when the `cut` ones are taken out. */
export function tanglesOf({ flopCount, successors }: FlopGraph, cut?: Uint8Array): Int32Array[] {
  const { count, componentOf } = strongComponents(
    packed(
      Array.from({ length: flopCount }, (_, flop) =>
        cut?.[flop] ? [] : membersOf(successors, flop).filter((target) => target < flopCount),
      ),
    ),
  );
  const flops = groupBy(componentOf, count);
  return Array.from({ length: count }, (_, component) => membersOf(flops, component)).filter(
    ({ length }) => length > 1,
  );
}
