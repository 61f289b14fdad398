import { X } from '../netlist/logic';
import { ClockPhases } from './clocks';
import { separateClocks } from './crossings';
import type { Draft } from './draft';
import type { StorageCell } from './expansion';
import { Op } from './network';

/** Why a flop does not simply capture its D pin at each pulse. */
export type CaptureLimit = 'gated' | 'no-clock' | 'late-edge' | 'reset-from-logic';

export interface Captures {
  /** By flop: the node that holds its value after the pulse. */
  readonly nodes: number[];
  readonly limits: Map<CaptureLimit, StorageCell[]>;
  /** By flop: the last edge that every pulse to it crosses, or -1. Each edge leads on to the one before. */
  readonly clockEdge: number[];
  readonly earlierClockEdge: Map<number, number>;
  /** By clock port: the control that says whether a test pulses it. A clock without one always pulses. */
  readonly pulses: Map<number, number>;
}

/**
 * Models what each flop holds after all clock ports have gone 0, 1, 0 together. Where that depends
 * on a race, it is X. With `isIdeal`, every flop is taken to get one test clock at the same instant.
 */
export function modelCaptures(
  draft: Draft,
  order: Int32Array,
  storage: readonly StorageCell[],
  clocks: ReadonlySet<number>,
  isIdeal: boolean,
): Captures {
  const flops = storage.filter(({ kind }) => kind === 'flop');
  const captures: Captures = {
    nodes: [],
    limits: new Map(),
    clockEdge: [],
    earlierClockEdge: new Map(),
    pulses: new Map(),
  };
  if (flops.every(({ clock }) => clock === undefined))
    return { ...captures, nodes: flops.map(({ next }) => next) };

  const phases = new ClockPhases(draft, order, clocks, storage);
  const [zero, one, unknown] = ([Op.Zero, Op.One, Op.Unknown] as const).map((op) =>
    draft.shared(op),
  );
  const not = (node: number): number => draft.add(Op.Nand, [node]);
  const and = (...nodes: number[]): number => draft.add(Op.And, nodes);
  const or = (...nodes: number[]): number => draft.add(Op.Or, nodes);
  const note = (limit: CaptureLimit, flop: StorageCell): void => {
    if (!captures.limits.has(limit)) captures.limits.set(limit, []);
    captures.limits.get(limit)?.push(flop);
  };
  const mayCaptureEarly = ({ clock, clear, preset }: StorageCell): boolean => {
    const levels = clock === undefined ? undefined : phases.levelsOf(clock);
    const isReset = [clear, preset].some((node) => node !== undefined && followsState[node]);
    return (
      isReset ||
      !levels ||
      (phases.valueOf(levels.rest) !== 1 && phases.valueOf(levels.pulsed) !== 0)
    );
  };
  const followsState = phases.reachedFrom(flops.map(({ state }) => state));
  const followsEarly = phases.reachedFrom(flops.filter(mayCaptureEarly).map(({ state }) => state));

  const clocked = (flop: StorageCell): number => {
    if (flop.clock === undefined || isIdeal) return flop.next;
    // The X still reads the D pin, so faults in its cone are reported as "behind an unknown value"
    // and not as "unused".
    const lost = (limit: CaptureLimit): number => {
      note(limit, flop);
      return draft.add(Op.Xor, [flop.next, flop.clock as number, unknown]);
    };
    const levels = phases.levelsOf(flop.clock);
    if (!levels) return lost('no-clock');
    const { rest, pulsed } = levels;
    if (rest.node === zero && pulsed.node === one) return flop.next;
    const mayBeLate = rest.node !== zero && pulsed.node !== one;
    // A test-mode multiplexer does not gate the clock once its select is held.
    if (mayBeLate && phases.valueOf(rest) === 0 && phases.valueOf(pulsed) === 1) return flop.next;
    if (mayBeLate && followsEarly[flop.next]) return lost(rest.steady ? 'late-edge' : 'no-clock');
    if (rest.node === one && pulsed.node === zero) return flop.next;
    if (!rest.steady || (!pulsed.steady && rest.node !== zero)) return lost('no-clock');
    note('gated', flop);
    const pulses = draft.add(Op.Xor, [rest.node, pulsed.node]);
    // An enable that rises while the clock is high makes an edge of its own.
    return or(and(pulses, flop.next), and(not(pulses), pulsed.steady ? flop.state : unknown));
  };

  const values = flops.map(clocked);
  const pulses = isIdeal ? captures.pulses : separateClocks(draft, phases, clocks, flops, values);
  for (const [index, flop] of flops.entries()) {
    let value = values[index];
    const { clear, preset } = flop;
    if (preset !== undefined) value = or(value, preset);
    if (clear !== undefined) value = and(value, not(clear));
    if (clear !== undefined && preset !== undefined) value = or(value, and(clear, preset, unknown));
    // A reset driven by flops may fire after they capture, so the result is known only if it equals
    // the reset value.
    const [mayClear, maySet] = [clear, preset].map(
      (node) =>
        !isIdeal && node !== undefined && followsState[node] && phases.constants[node] === X,
    );
    if (mayClear || maySet) {
      note('reset-from-logic', flop);
      value = draft.add(mayClear && maySet ? Op.Xor : mayClear ? Op.And : Op.Or, [value, unknown]);
    }
    captures.nodes.push(value);
    let later = -1;
    captures.clockEdge.push(-1);
    for (const edge of flop.clock === undefined ? [] : phases.edgesTo(flop.clock)) {
      if (later < 0) captures.clockEdge[index] = edge;
      else captures.earlierClockEdge.set(later, edge);
      if (captures.earlierClockEdge.has(edge)) break;
      later = edge;
    }
  }
  return { ...captures, pulses };
}
