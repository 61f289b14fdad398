// The wired gates at one moment, and what may happen on them between two moments.
import { controllingValue, inversionOf, isGateOp, isParity, Op } from '../network';
import { always, never, type Signal, type StageBuilder, unknown } from './stage';
import type { Wired } from './wired';

/** What the copies of one stage have in common. Without `firstLine`, no fault acts on a copy. */
export interface Canvas {
  readonly wired: Wired;
  readonly gates: StageBuilder;
  /** Is added to the number of each line, so that two copies can have faults of their own. */
  readonly firstLine?: number;
}

/** Works out a node after all that it reads. The stack is explicit, because logic can be very deep. */
function complete(
  { fanin, faninStart, sourceAt }: Wired,
  root: number,
  isDone: Uint8Array,
  work: (node: number) => void,
): void {
  for (const pending = [root]; pending.length > 0;) {
    const [node, size] = [pending[pending.length - 1], pending.length];
    if (!isDone[node] && sourceAt[node] < 0)
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
        if (!isDone[fanin[edge]]) pending.push(fanin[edge]);
    if (pending.length > size) continue;
    pending.pop();
    if (!isDone[node]) work(node);
    isDone[node] = 1;
  }
}

/** The settled value of each node, built only where it is asked for. */
export class Values {
  private readonly signals: Int32Array;
  private readonly isDone: Uint8Array;

  constructor(
    private readonly canvas: Canvas,
    readonly sources: readonly Signal[],
  ) {
    this.signals = new Int32Array(canvas.wired.op.length);
    this.isDone = new Uint8Array(canvas.wired.op.length);
  }

  /** A pin that a cell lacks is 0. */
  at(node: number | undefined): Signal {
    if (node === undefined) return never;
    const { wired } = this.canvas;
    if (!this.isDone[node])
      complete(wired, node, this.isDone, (next) => {
        this.signals[next] = this.tapped(wired.nodeLine[next], this.computed(next));
      });
    return this.signals[node];
  }

  onEdge(edge: number): Signal {
    const { fanin, edgeLine } = this.canvas.wired;
    return this.tapped(edgeLine[edge], this.at(fanin[edge]));
  }

  private tapped(line: number, signal: Signal): Signal {
    const { gates, firstLine } = this.canvas;
    return line < 0 || firstLine === undefined ? signal : gates.valueOn(firstLine + line, signal);
  }

  private computed(node: number): Signal {
    const { wired, gates } = this.canvas;
    const [source, op] = [wired.sourceAt[node], wired.op[node]];
    if (source >= 0) return this.sources[source >> 1] ^ (source & 1);
    if (!isGateOp(op)) return op === Op.One ? always : op === Op.Zero ? never : unknown;
    const inputs: Signal[] = [];
    for (let edge = wired.faninStart[node]; edge < wired.faninStart[node + 1]; edge++)
      inputs.push(this.onEdge(edge));
    const value = isParity(op)
      ? inputs.reduce((a, b) => gates.xor(a, b), never)
      : controllingValue(op)
        ? gates.any(inputs)
        : gates.all(inputs);
    return value ^ inversionOf(op);
  }
}

/** Whether a node may rise, and may fall, under any delays. One that may do both may glitch. */
export interface Change {
  readonly rises: Signal;
  readonly falls: Signal;
}

export const steady: Change = { rises: never, falls: never };
export const isSteady = ({ rises, falls }: Change): boolean => rises === never && falls === never;
export const moves = (gates: StageBuilder, { rises, falls }: Change): Signal =>
  gates.or(rises, falls);
export const either = (gates: StageBuilder, a: Change, b: Change): Change => ({
  rises: gates.or(a.rises, b.rises),
  falls: gates.or(a.falls, b.falls),
});
const inverted = (change: Change, isInverted: number): Change =>
  isInverted ? { rises: change.falls, falls: change.rises } : change;

/**
 * What each node may do while the sources change in an unknown order, after Eichelberger, "Hazard
 * Detection in Combinational and Sequential Switching Circuits". A steady X stays steady.
 */
export class Changes {
  private readonly found = new Map<number, Change>();
  private readonly isDone: Uint8Array;

  /** With `unknownsMove`, a black box, a loop or a floating net may change at any time. */
  constructor(
    private readonly canvas: Canvas,
    private readonly before: Values,
    private readonly ofSource: (source: number) => Change,
    private readonly unknownsMove = false,
  ) {
    this.isDone = new Uint8Array(canvas.wired.op.length);
  }

  at(node: number | undefined): Change {
    if (node === undefined) return steady;
    const { wired } = this.canvas;
    if (!this.isDone[node])
      complete(wired, node, this.isDone, (next) => {
        const change = this.computed(next);
        if (!isSteady(change)) this.found.set(next, this.tapped(wired.nodeLine[next], change));
      });
    return this.found.get(node) ?? steady;
  }

  private tapped(line: number, change: Change): Change {
    const { gates, firstLine } = this.canvas;
    if (line < 0 || firstLine === undefined) return change;
    return {
      rises: gates.changeOn(firstLine + line, change.rises),
      falls: gates.changeOn(firstLine + line, change.falls),
    };
  }

  private computed(node: number): Change {
    const { wired, gates } = this.canvas;
    const [source, op] = [wired.sourceAt[node], wired.op[node]];
    if (source >= 0) return inverted(this.ofSource(source >> 1), source & 1);
    if (op === Op.Unknown && this.unknownsMove) return { rises: always, falls: always };
    // An OR is worked out as the AND of its inverted inputs.
    const isOr = isParity(op) ? 0 : controllingValue(op);
    const moving: (Change & { edge: number })[] = [];
    const still: number[] = [];
    for (let edge = wired.faninStart[node]; edge < wired.faninStart[node + 1]; edge++) {
      const change = this.found.get(wired.fanin[edge]);
      if (change)
        moving.push({ ...inverted(this.tapped(wired.edgeLine[edge], change), isOr), edge });
      else still.push(edge);
    }
    if (moving.length === 0) return steady;
    const level = (edge: number): Signal => this.before.onEdge(edge) ^ isOr;
    const rises = gates.any(moving.map((input) => input.rises));
    const falls = gates.any(moving.map((input) => input.falls));
    if (isParity(op) && moving.length > 1)
      return { rises: gates.or(rises, falls), falls: gates.or(rises, falls) };
    if (isParity(op)) {
      const flips = still.map(level).reduce((a, b) => gates.xor(a, b), never);
      const change = {
        rises: gates.choose(flips, falls, rises),
        falls: gates.choose(flips, rises, falls),
      };
      return inverted(change, inversionOf(op));
    }
    const mayBeHigh =
      moving.length > 1 ? moving.map((at) => gates.or(level(at.edge), at.rises)) : [];
    const isOpen = gates.all([...still.map(level), ...mayBeHigh]);
    const change = { rises: gates.and(rises, isOpen), falls: gates.and(falls, isOpen) };
    return inverted(change, isOr ^ inversionOf(op));
  }
}
