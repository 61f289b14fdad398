import { reachable } from '../base/reachable';
import type { Draft } from './draft';
import type { StorageCell } from './expansion';
import { evaluateNode, inversionOf, isGateOp, isParity, Op } from './network';
import { X } from '../netlist/logic';

const clockName = /(cl(oc)?k|ck)(_?\d+|_?[inb]|_in)?(\[\d+\])?$/i;

/** In nodes. A larger cone is logic that makes a clock, and does not just choose one. */
const largestClockMultiplexer = 96;

export const isClockName = (name: string): boolean => clockName.test(name);

/** Follows a node back through buffers and inverters, remembering where each led. */
function bufferTracer(draft: Draft): (node: number) => number {
  const origins = new Map<number, number>();
  return (node) => {
    const passed: number[] = [];
    let at = node;
    const isBuffer = (): boolean => draft.faninStart[at + 1] - draft.faninStart[at] === 1;
    while (!origins.has(at) && (isBuffer() || draft.copies.has(at))) {
      passed.push(at);
      at = draft.copies.get(at) ?? draft.fanin[draft.faninStart[at]];
    }
    const origin = origins.get(at) ?? at;
    for (const through of passed) origins.set(through, origin);
    return origin;
  };
}

/**
 * Finds the clock ports. A port is a clock if it reaches a flop's clock pin through buffers alone.
 * For a clock gate that no such port reaches, the port named like a clock is taken, or else the
 * nearest one. So is each port that a held multiplexer chooses from.
 */
export function inferClocks(
  draft: Draft,
  flops: readonly StorageCell[],
  inputs: ReadonlyMap<number, string>,
  loops: readonly number[],
): Set<number> {
  const trace = bufferTracer(draft);
  const origins = new Set(
    flops.flatMap(({ clock }) => (clock === undefined ? [] : [trace(clock)])),
  );
  const clocks = new Set([...origins].filter((origin) => inputs.has(origin)));
  for (const origin of origins) {
    const cone = new Set([origin]);
    for (const node of cone) {
      if (clocks.has(node)) break;
      for (const input of draft.inputsOf(node)) cone.add(input);
    }
    const sources = [...cone].filter((node) => draft.op[node] === Op.Control);
    if (sources.some((node) => clocks.has(node))) continue;
    const named = sources.filter((node) => clockName.test(inputs.get(node) ?? ''));
    // A port before an oscillator is its enable.
    const isFromPorts =
      sources.every((node) => inputs.has(node)) && !loops.some((node) => cone.has(node));
    const nearest = isFromPorts ? sources.slice(0, 1) : [];
    for (const node of named.length > 0 ? named : nearest) clocks.add(node);
  }
  const selected = [...origins]
    .flatMap((origin) => selectablePorts(draft, origin, inputs))
    .filter((node) => !clocks.has(node));
  const data = reachable(selected.length > 0 ? flops.map(({ next }) => next) : [], (node) =>
    draft.inputsOf(node),
  );
  for (const node of selected) if (!data.has(node)) clocks.add(node);
  return clocks;
}

/** The ports that a clock multiplexer with a held select passes on, or would at the other level. */
function selectablePorts(
  draft: Draft,
  origin: number,
  inputs: ReadonlyMap<number, string>,
): number[] {
  const cone = new Set([origin]);
  for (const node of cone) {
    if (cone.size > largestClockMultiplexer) return [];
    for (const input of draft.inputsOf(node)) cone.add(input);
  }
  const passes = (port: number, flipped: number): boolean => {
    const [low, high] = [0, 1].map((level) => {
      const known = new Map([[port, level]]);
      const valueOf = (node: number): number => {
        if (!known.has(node)) {
          const values = Uint8Array.from(draft.inputsOf(node), valueOf);
          const value = evaluateNode(draft.op[node], [...values.keys()], 0, values.length, values);
          known.set(node, node === flipped ? value ^ 1 : value);
        }
        return known.get(node) as number;
      };
      return valueOf(origin);
    });
    return low + high === 1;
  };
  const held = [...cone].filter((node) => draft.op[node] === Op.Zero || draft.op[node] === Op.One);
  return [...(held.length > 0 ? cone : [])].filter(
    (node) => inputs.has(node) && [-1, ...held].some((flipped) => passes(node, flipped)),
  );
}

/** A clock net during one phase of the pulse. It is `steady` if no flop's new state can move it. */
export interface Level {
  readonly node: number;
  readonly steady: boolean;
}

/** Copies of the clock logic with the clock ports at rest (0) and pulsed (1). */
export class ClockPhases {
  /** By node of the draft as it was before any copy. */
  readonly constants: Uint8Array;
  private readonly isClocked: Uint8Array;
  private readonly latchShowing = new Map<number, StorageCell>();
  private readonly levels = [new Map<number, Level>(), new Map<number, Level>()];
  private readonly followsState: Uint8Array;
  private readonly values: Uint8Array;

  constructor(
    private readonly draft: Draft,
    private readonly order: Int32Array,
    private readonly clocks: ReadonlySet<number>,
    storage: readonly StorageCell[],
  ) {
    this.constants = new Uint8Array(draft.nodeCount);
    for (const node of order) {
      this.constants[node] = evaluateNode(
        draft.op[node],
        draft.fanin,
        draft.faninStart[node],
        draft.faninStart[node + 1],
        this.constants,
      );
    }
    this.isClocked = this.reachedFrom(clocks);
    this.followsState = this.reachedFrom(
      storage.filter(({ kind }) => kind === 'flop').map(({ state }) => state),
    );
    const clockPins: number[] = [];
    for (const cell of storage) {
      if (cell.kind === 'latch') this.latchShowing.set(cell.shown, cell);
      else if (cell.clock !== undefined && this.isClocked[cell.clock]) clockPins.push(cell.clock);
    }
    const needed = reachable(clockPins, (node) =>
      draft.inputsOf(node).filter((input) => this.isClocked[input]),
    );
    for (const node of order) if (needed.has(node)) this.copy(node);
    // A copy reads only nodes that were made before it.
    const { op, fanin, faninStart } = draft;
    const values = (this.values = new Uint8Array(op.length));
    values.set(this.constants);
    for (let node = this.constants.length; node < op.length; node++)
      values[node] = evaluateNode(op[node], fanin, faninStart[node], faninStart[node + 1], values);
  }

  /** Flags the nodes that the given ones can change. */
  reachedFrom(sources: Iterable<number>): Uint8Array {
    const { fanin, faninStart } = this.draft;
    const reached = new Uint8Array(this.constants.length);
    for (const node of sources) reached[node] = 1;
    for (const node of this.order) {
      if (this.constants[node] !== X) continue;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        // A buffer that was added to the edge after construction is skipped.
        const input = fanin[edge] < reached.length ? fanin[edge] : fanin[faninStart[fanin[edge]]];
        reached[node] |= reached[input];
      }
    }
    return reached;
  }

  /** Returns undefined if no clock port reaches the node. */
  levelsOf(node: number): { rest: Level; pulsed: Level } | undefined {
    const [rest, pulsed] = this.levels.map((levels) => levels.get(node));
    return rest && pulsed && { rest, pulsed };
  }

  /** The value that ties and held ports give to a level. */
  valueOf({ node }: Level): number {
    return this.values[node];
  }

  /** The edges that every pulse to this node crosses, back to where two clocks meet or to a port. */
  *edgesTo(node: number): Generator<number> {
    const { fanin, faninStart } = this.draft;
    const trace = (at: number): number => {
      let origin = at;
      while (!this.latchShowing.has(origin) && faninStart[origin + 1] - faninStart[origin] === 1)
        origin = fanin[faninStart[origin]];
      return origin;
    };
    for (let at = node; ;) {
      let edges = this.draft
        .inputsOf(at)
        .flatMap((input, index) => (this.isClocked[input] ? [faninStart[at] + index] : []));
      if (edges.length > 1)
        edges = edges.filter((edge) => !this.latchShowing.has(trace(fanin[edge])));
      if (edges.length !== 1) return;
      yield edges[0];
      at = fanin[edges[0]];
    }
  }

  private copy(node: number): void {
    const { draft } = this;
    this.levels.forEach((levels, phase) => {
      if (this.clocks.has(node)) {
        levels.set(node, { node: draft.shared(phase ? Op.One : Op.Zero), steady: true });
        return;
      }
      // A latch that the pulse closes keeps what it showed at rest.
      const gate = phase ? levels.get(this.latchShowing.get(node)?.clock ?? -1) : undefined;
      if (gate && draft.op[gate.node] === Op.Zero) {
        levels.set(node, { node: (this.levels[0].get(node) as Level).node, steady: true });
        return;
      }
      const inputs = draft
        .inputsOf(node)
        .map((input, index) => levels.get(input) ?? this.sideInput(draft.faninStart[node] + index));
      levels.set(node, this.simplified(draft.op[node], inputs));
    });
  }

  private sideInput(edge: number): Level {
    const node = this.draft.bufferEdge(edge);
    return { node, steady: !this.followsState[this.draft.inputsOf(node)[0]] };
  }

  /** Folds the clock's own level in, so that a plain clock tree comes out as a constant. */
  private simplified(op: Op, inputs: readonly Level[]): Level {
    const { draft } = this;
    const values = Uint8Array.from(inputs, ({ node }) =>
      draft.op[node] === Op.Zero ? 0 : draft.op[node] === Op.One ? 1 : X,
    );
    const value = evaluateNode(
      op,
      inputs.map((_, index) => index),
      0,
      inputs.length,
      values,
    );
    if (value !== X) return { node: draft.shared(value ? Op.One : Op.Zero), steady: true };
    const steady = inputs.every((input) => input.steady);
    const open = inputs.filter((_, index) => values[index] === X);
    const passes = isGateOp(op) && !isParity(op) && open.length === 1 && !inversionOf(op);
    return {
      node: passes
        ? open[0].node
        : draft.add(
            op,
            inputs.map(({ node }) => node),
          ),
      steady,
    };
  }
}
