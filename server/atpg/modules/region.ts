import { reachable } from '../../base/reachable';
import { faninCone, fanoutCone, inLevelOrder } from '../../circuit/cones';
import { Draft } from '../../circuit/draft';
import { faninOf, fanoutOf, isGateOp, isParity, type Network, Op } from '../../circuit/network';
import type { Pins } from './responses';

/** An instance, as nodes of the chip's network. */
export interface Site extends Pins {
  /** The instance's gates are in the network and drive its outputs. */
  readonly hasGates: boolean;
  /** The nodes that must be 1 for the instance's flops to capture, which the package assumes. */
  readonly enables?: readonly number[];
}

/** Values of the chip's PIs and PPIs, each as `2 * index + value`. */
export type Cube = readonly number[];

/** The part of a chip that affects one instance, as a small network of its own. */
export interface Region extends Site {
  readonly network: Network;
  /** By control: its index among the chip's. */
  readonly chipControls: Int32Array;
  /** By observed node: its index among the chip's. */
  readonly chipObserved: Int32Array;
  /** The gates that read the instance's outputs and lead to an observed node or back to its inputs, in order. */
  readonly cone: Int32Array;
  /** By node: 1 if it is in `cone` or is an output of the instance. */
  readonly follows: Uint8Array;
  /** By output bit: a path leads from it to an observed node. */
  readonly isLive: Uint8Array;
  /** Some surrounding logic was replaced by X, so a failed search proves nothing. */
  readonly isPartial: boolean;
}

/** Cuts regions out of one network. */
export class Chip {
  /** By node: its index among the controls, and among the observed nodes. */
  private readonly controlIndex: Int32Array;
  private readonly observedIndex: Int32Array;
  private readonly mayBeUnknown: Uint8Array;

  constructor(readonly network: Network) {
    this.controlIndex = new Int32Array(network.nodeCount);
    this.observedIndex = new Int32Array(network.nodeCount);
    network.controls.forEach((node, index) => (this.controlIndex[node] = index));
    network.observed.forEach((node, index) => (this.observedIndex[node] = index));
    const mayBeUnknown = (this.mayBeUnknown = network.op.map((op) => Number(op === Op.Unknown)));
    network.fanin.forEach(
      (input, edge) => (mayBeUnknown[network.reader[edge]] |= mayBeUnknown[input]),
    );
  }

  /**
   * Gates flagged in `opaque` become X, unless they follow the instance. Without `keepsValues`, the
   * region shows only where two responses differ, and not their values.
   */
  regionOf(site: Site, opaque?: Uint8Array, keepsValues = !site.hasGates): Region {
    const { network } = this;
    const [inputs, outputs] = [site.inputs, site.outputs].map(
      (nodes) => new Set(nodes.filter((node) => node >= 0)),
    );
    const reached = fanoutCone(network, outputs);
    const leadingTo = (isEnd: (node: number) => boolean): Set<number> =>
      faninCone(
        network,
        [...reached].filter(isEnd),
        (input, node) => !outputs.has(node) && reached.has(input),
      );
    const live = leadingTo((node) => network.isObserved[node] === 1);
    const following = new Set([...outputs, ...live, ...leadingTo((node) => inputs.has(node))]);

    const isLeftOut = (node: number): boolean =>
      opaque?.[node] === 1 && isGateOp(network.op[node]) && !following.has(node);
    const isUnknown = (node: number): boolean =>
      isLeftOut(node) || (!site.hasGates && outputs.has(node));
    const cone = new Set([...following].filter((node) => !outputs.has(node)));
    const invertible = keepsValues ? new Set<number>() : this.invertibleIn(cone, following, inputs);
    // An error passes an XOR under any known side input, so that input is left free for other
    // instances.
    const inputsOf = (node: number): Int32Array =>
      isParity(network.op[node]) && invertible.has(node)
        ? faninOf(network, node).filter((input) => following.has(input) || this.mayBeUnknown[input])
        : faninOf(network, node);
    const roots = [
      ...following,
      ...inputs,
      ...(network.constraint < 0 ? [] : [network.constraint]),
    ];
    const nodes = inLevelOrder(reachable(roots, (node) => (isUnknown(node) ? [] : inputsOf(node))));
    const local = new Map<number, number>();
    const localOf = (node: number): number => local.get(node) ?? -1;
    const draft = new Draft();
    for (const node of nodes)
      local.set(
        node,
        isUnknown(node)
          ? draft.add(Op.Unknown)
          : draft.add(network.op[node], Array.from(inputsOf(node), localOf)),
      );
    const controls = nodes.filter((_, at) => draft.op[at] === Op.Control);
    const observed = nodes.filter((node) => network.isObserved[node] && live.has(node));
    return {
      network: draft.finish(Int32Array.from(nodes.keys()), {
        controls: Array.from(controls, localOf),
        observed: Array.from(observed, localOf),
        blindSpots: [],
        flopCount: 0,
        constraint: localOf(network.constraint),
      }).network,
      chipControls: controls.map((node) => this.controlIndex[node]),
      chipObserved: observed.map((node) => this.observedIndex[node]),
      inputs: site.inputs.map(localOf),
      outputs: site.outputs.map(localOf),
      hasGates: site.hasGates,
      cone: nodes.filter((node) => cone.has(node)).map(localOf),
      follows: Uint8Array.from(nodes, (node) => Number(following.has(node))),
      isLive: Uint8Array.from(site.outputs, (node) => Number(live.has(node))),
      isPartial: nodes.some(isLeftOut),
    };
  }

  /**
   * The gates of a cone whose inversion, in both the good and the faulty circuit, would not change
   * which POs and PPOs differ.
   */
  private invertibleIn(
    cone: ReadonlySet<number>,
    following: ReadonlySet<number>,
    inputs: ReadonlySet<number>,
  ): Set<number> {
    const { network } = this;
    const [invertible, passing] = [new Set<number>(), new Set<number>()];
    for (const node of Int32Array.from(cone).sort().reverse()) {
      if (inputs.has(node) || !fanoutOf(network, node).every((reader) => passing.has(reader)))
        continue;
      invertible.add(node);
      const ways = faninOf(network, node).filter((input) => following.has(input)).length;
      if (ways === 1 || isParity(network.op[node])) passing.add(node);
    }
    return invertible;
  }
}
