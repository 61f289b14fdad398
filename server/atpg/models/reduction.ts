import { Draft } from '../../circuit/draft';
import {
  type LineFault,
  placeOf,
  stuckAt,
  stuckValueOf,
  type Verdict,
} from '../../circuit/faults/fault';
import type { Faults } from '../../circuit/faults/faults';
import { lineCountOf, type Network, Op, type Pattern, poNodes } from '../../circuit/network';
import { copyNetwork, type CopyOptions, type Frame } from '../../circuit/network-copy';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import type { Sequence } from '../../circuit/patterns/sequence';
import type { AtpgTask } from '../combinational/task';

export const noTarget = -1;

/** A round has one target for each class, or `noTarget`. */
export interface Round {
  readonly targets: Int32Array;
  /** The verdict of a class that this round detects. */
  readonly verdict: Verdict;
}

/** How the patterns of a derived network are applied to the design. */
export interface Application {
  /** `responses` are those of the derived network. */
  sequencesOf(patterns: readonly Pattern[], responses: readonly Uint8Array[]): Sequence[];
  /** Throws if the cycles are not a test of this kind. */
  patternOf(sequence: Sequence): Pattern;
}

/**
 * A fault model reduced to stuck-at faults of a derived network, which observes the design's POs
 * and PPOs in the last cycle. A class is detected once any of its targets is, and is untestable if
 * all of them are.
 */
export interface Reduction extends Omit<AtpgTask, 'targets' | 'verdicts'> {
  readonly options: ModelOptions;
  readonly faults: Faults;
  /** The rounds with the better targets come first. */
  readonly rounds: readonly Round[];
  /** By class: what is known without a search. */
  readonly verdicts: Uint8Array;
  /** These classes cannot be proved untestable, because their targets leave out some tests. */
  readonly unprovable?: ReadonlySet<number>;
  /** Set if a stop ended the listing of the faults: how far it came. */
  readonly cutShortAt?: string;
  /** It is absent if a pattern takes one cycle. */
  readonly application?: Application;
  /** The faults that a report flags, by heading. */
  readonly flagged?: Readonly<Record<string, readonly string[]>>;
}

/** A fault in the draft. The condition is a node that must be 1 without the fault, or else its complement `~node` for 0. */
export interface Target {
  readonly frame?: Frame;
  readonly fault: LineFault;
  readonly condition?: number;
}

/** Builds a derived network from copies of the design's network and from added logic. */
export class Derivation {
  readonly draft = new Draft();
  private readonly inverses = new Map<number, number>();

  constructor(
    readonly base: Network,
    private readonly masksOutputs = false,
  ) {}

  /** Adds one time frame of the base network, with these nodes as its PIs and PPIs. */
  copy(controls: readonly number[], replace?: CopyOptions['replace']): Frame {
    return copyNetwork(this.draft, this.base, { controls, replace });
  }

  newControls(count: number): number[] {
    return Array.from({ length: count }, () => this.draft.add(Op.Control));
  }

  /** Operands may be complements, `~node`. An empty And is 1, and an empty Or 0. */
  gate(op: Op, operands: readonly number[]): number {
    const { draft } = this;
    if (operands.length === 0)
      return draft.shared(op === Op.And || op === Op.Nor ? Op.One : Op.Zero);
    if (operands.length === 1 && operands[0] >= 0 && (op & 1) === 0) return operands[0];
    return draft.add(
      op,
      operands.map((operand) => (operand < 0 ? this.inverse(~operand) : operand)),
    );
  }

  and(...operands: number[]): number {
    return this.gate(Op.And, operands);
  }

  or(...operands: number[]): number {
    return this.gate(Op.Or, operands);
  }

  /**
   * Finishes the network, which observes the last frame, and numbers each round's targets in it.
   */
  finish(
    controls: readonly number[],
    frames: readonly Frame[],
    held: readonly number[],
    rounds: readonly (readonly (Target | undefined)[])[],
    keepsConstraint = true,
  ): Pick<Reduction, 'network' | 'heldNodes'> & { targets: Int32Array[] } {
    const { base, draft } = this;
    const last = frames[frames.length - 1];
    const constraint =
      base.constraint < 0 || !keepsConstraint
        ? -1
        : draft.add(
            Op.And,
            frames.map(({ node }) => node[base.constraint]),
          );
    const masked = this.masksOutputs ? poNodes(base) : new Int32Array();
    const observed = Array.from(base.observed, (node, slot) =>
      slot < masked.length ? draft.add(Op.And, [draft.shared(Op.Unknown)]) : last.node[node],
    );
    const { network, nodeOf, lineOfEdge } = draft.finish(draft.levelOrder(), {
      controls,
      observed,
      blindSpots: Array.from([...base.blindSpots, ...masked], (node) => last.node[node]),
      sidePins: Array.from(base.sidePins ?? [], (node) => last.node[node]),
      flopCount: 0,
      constraint,
    });
    const conditional: number[] = [];
    const numbered = (target: Target | undefined): number => {
      if (!target) return noTarget;
      const { frame, fault, condition } = target;
      const place = placeOf(fault);
      const line = !frame
        ? nodeOf[place]
        : place < base.nodeCount
          ? nodeOf[frame.node[place]]
          : lineOfEdge[frame.edge[place - base.nodeCount]];
      if (condition === undefined) return stuckAt(line, stuckValueOf(fault));
      conditional.push(
        stuckAt(line, stuckValueOf(fault)),
        condition < 0 ? 2 * nodeOf[~condition] : 2 * nodeOf[condition] + 1,
      );
      return 2 * lineCountOf(network) + conditional.length / 2 - 1;
    };
    const targets = rounds.map((round) => Int32Array.from(round, numbered));
    return {
      network:
        conditional.length > 0
          ? { ...network, conditional: Int32Array.from(conditional) }
          : network,
      heldNodes: held.map((node) => nodeOf[node]),
      targets,
    };
  }

  private inverse(node: number): number {
    if (!this.inverses.has(node)) this.inverses.set(node, this.draft.add(Op.Nand, [node]));
    return this.inverses.get(node) as number;
  }
}

/** The operand that holds while a node has this value. */
export const having = (node: number, value: number): number => (value ? node : ~node);

/** The items that are made before it is too late. A short list is always made whole. */
export function madeInTime<Item, Made>(
  items: readonly Item[],
  isLate: (() => boolean) | undefined,
  make: (item: Item, index: number) => Made,
): Made[] {
  const made: Made[] = [];
  while (made.length < items.length && !(made.length > 1000 && isLate?.()))
    made.push(make(items[made.length], made.length));
  return made;
}
