import { randomWords } from '../../base/random';
import type { Circuit } from '../../circuit/circuit';
import { faninCone } from '../../circuit/cones';
import type { StorageCell } from '../../circuit/expansion';
import { Op, ppoOf } from '../../circuit/network';
import type { Wire } from '../edit/editor';
import { firstTerminalOf } from '../improve/open-logic';
import { flopPinsAreEditable } from '../improve/point-sites';
import { literalOf, state, X } from '../../netlist/logic';
import { Clocking } from '../../circuit/scan/clocking';
import { type Steering, steeringOf } from '../scan/pin-control';
import { DrcFixer } from '../scan/test-mode';
import { isTestModeName, type ScanView } from '../../circuit/scan/view';
import { type Bit, Hardware, portWires } from './hardware';
import { primitivePolynomial } from '../../base/lfsr';
import {
  clockOnce,
  defaultSelfTest,
  type SelfTestOptions,
  signedOutputs,
  testClockOf,
} from './session';
import type { InputIsolation } from './input-isolation';

/** Luo's circular self-test. A cell of the ring takes (B0 and its data) xor (B1 and the cell before it). */
export interface Ring {
  readonly hardware: Hardware;
  readonly isolation: InputIsolation;
  readonly clock: string | undefined;
  /** The design's flops in the ring, in order. The MISR follows them. */
  readonly cells: readonly string[];
  readonly signatureNets: readonly string[];
  /** The clocks that clear the ring, and then give the other flops a value. */
  readonly clearing: number;
}

/** The PIs and PPIs in the fanin cone of each flop's PPO. */
export function coneInputs({ network, flops }: Circuit): Set<number>[] {
  return flops.map((_, flop) => {
    const cone = faninCone(network, [ppoOf(network, flop)]);
    return new Set([...cone].filter((node) => network.op[node] === Op.Control));
  });
}

/**
 * Orders the ring greedily so that no cell follows one that feeds it, because the two errors could
 * cancel.
 */
function ringOrder(
  members: readonly number[],
  feeds: (from: number, to: number) => boolean,
): number[] {
  const order: number[] = [];
  for (const flop of members) {
    const fits = (at: number): boolean =>
      (at === 0 || !feeds(order[at - 1], flop)) && (at === order.length || !feeds(flop, order[at]));
    let at = order.length;
    while (at >= 0 && !fits(at)) at--;
    order.splice(at < 0 ? order.length : at, 0, flop);
  }
  return order;
}

/** Clocks the design with the ring and the inputs at 0, until the other flops settle. */
function clear(
  circuit: Circuit,
  members: ReadonlySet<number>,
  levels: ReadonlyMap<string, number>,
): { clocks: number; unknown: number[] } {
  const { inputs, flops } = circuit;
  const pattern = new Uint8Array(inputs.length + flops.length).fill(X);
  inputs.forEach(({ name }, input) => (pattern[input] = levels.get(name) ?? 0));
  for (let clocks = 1, before = Infinity; ; clocks++) {
    for (const flop of members) pattern[inputs.length + flop] = 0;
    const unknown = [...flops.keys()].filter((flop) => pattern[inputs.length + flop] === X);
    if (unknown.length === 0 || unknown.length === before) return { clocks, unknown };
    before = unknown.length;
    clockOnce(circuit, pattern);
  }
}

/** The pin that shows a flop's state, and whether it shows the inverse. */
function shownBy({ cell }: StorageCell): { pin: number; inverted: boolean } | undefined {
  return cell.type.outputs
    .filter(({ logic, enable }) => !enable && literalOf(logic).base === state)
    .map(({ pin, logic }) => ({ pin, inverted: literalOf(logic).inverted }))
    .sort((a, b) => Number(a.inverted) - Number(b.inverted))[0];
}

function chooseCells(
  view: ScanView,
  minCone: number,
  levels: ReadonlyMap<string, number>,
): { order: number[]; clearing: number } {
  const { circuit } = view;
  const { flops } = circuit;
  const areEditable = flopPinsAreEditable(circuit);
  const excluded = view.excluded();
  const canJoin = (flop: number): boolean => {
    const steering = steeringOf(flops[flop].cell.type);
    const pins = [...(steering?.fixed.keys() ?? []), ...(steering?.carrying.keys() ?? [])];
    return (
      !excluded[flop] && !!steering && !!shownBy(flops[flop]) && areEditable(flops[flop], pins)
    );
  };
  const cones = coneInputs(circuit);
  const members = new Set(
    [...flops.keys()].filter((flop) => cones[flop].size >= minCone && canJoin(flop)),
  );
  for (const flop of clear(circuit, members, levels).unknown) if (canJoin(flop)) members.add(flop);
  return {
    order: ringOrder([...members], (from, to) => cones[to].has(flops[from].state)),
    clearing: clear(circuit, members, levels).clocks,
  };
}

export function buildRing(view: ScanView, prefix: string, options: SelfTestOptions): Ring {
  const { circuit } = view;
  const { flops, inputRoles, terminalLine } = circuit;
  const clocking = new Clocking(circuit, undefined);
  const clock = testClockOf(circuit, clocking, flops);
  const sources = new Map<string, string | number>();
  for (const [port, role] of inputRoles) {
    const level = clocking.mode.literals[terminalLine[port.terminal]];
    if (role !== 'power' && level < 2) sources.set(port.name, level);
  }
  const { minCone = defaultSelfTest.minCone, width } = options;
  const { order, clearing } = chooseCells(view, minCone, sources as Map<string, number>);

  const logic = new Hardware(circuit, prefix, clock);
  const { editor } = logic;
  const [b0, b1, scanIn] = ['b0', 'b1', 'scan_in'].map((pin) => editor.input(`${prefix}_${pin}`));
  const isTesting = logic.or(logic.not(b0), b1) as Wire;
  const fixer = new DrcFixer(editor, clocking);
  for (const flop of flops) {
    fixer.fixClock(flop, () => fixer.testMode);
    fixer.fixReset(flop);
  }
  const needsMode = flops.some(
    (flop) => clocking.of(flop).trouble || !clocking.mode.isNeverReset(flop),
  );
  if (needsMode && ![...sources.keys()].some(isTestModeName)) sources.set(fixer.testMode.text, 1);

  const free = circuit.inputs.filter(
    (port) => inputRoles.get(port) === 'data' && !sources.has(port.name),
  );
  // Each input needs a cell of its own.
  const spare = logic.register('cell', Math.max(0, free.length - order.length - width));
  const register = logic.register('signature', width);
  const own = order.map((flop) => {
    const { pin, inverted } = shownBy(flops[flop]) as { pin: number; inverted: boolean };
    const wire = editor.pin(firstTerminalOf(flops[flop]) + pin);
    return (inverted ? logic.not(wire) : wire) as Wire;
  });
  const ring = [...spare, ...own, ...register];
  // A shift opens the ring into a scan chain.
  const closing = editor.gate(
    editor.top,
    'mux',
    [b0, scanIn, register[width - 1]],
    `${prefix}_ring`,
  );
  const cellInput = (data: Bit, position: number): Bit =>
    logic.xor([logic.and(data, b0), logic.and(ring[position - 1] ?? closing, b1)]);

  logic.connect(spare, (stage) => cellInput(0, stage));
  order.forEach((flop, index) => {
    const { fixed, carrying } = steeringOf(flops[flop].cell.type) as Steering;
    const first = firstTerminalOf(flops[flop]);
    for (const [pin, level] of fixed) {
      const wire = editor.pin(first + pin);
      editor.setPin(first + pin, editor.forced(wire, isTesting, level, `${wire.text}_ring`));
    }
    for (const [pin, inverts] of carrying) {
      const through = (bit: Bit): Bit => (inverts ? logic.not(bit) : bit);
      editor.setPin(
        first + pin,
        through(cellInput(through(editor.pin(first + pin)), spare.length + index)) as Wire,
      );
    }
  });
  const ports = portWires(editor);
  const outputs = signedOutputs(circuit, options.ignore).map(
    (output) => ports.get(circuit.outputs[output].name) as Wire,
  );
  const { low } = primitivePolynomial(width);
  // The inversions keep the ring from staying at all zeros.
  const inversions = randomWords(options.seed)() | 1;
  logic.connect(register, (stage) => {
    // If the MISR is the whole ring, the ring itself is the feedback into stage 0.
    const feedsBack = (low >>> stage) & 1 && (stage > 0 || ring.length > width);
    const data = logic.xor([
      feedsBack ? register[width - 1] : 0,
      (inversions >>> stage) & 1 ? 1 : 0,
      ...outputs.filter((_, index) => index % width === stage),
    ]);
    return cellInput(data, ring.length - width + stage);
  });
  editor.output(`${prefix}_scan_out`, register[width - 1]);

  const feeding = [...register, ...spare, ...own];
  free.forEach(({ name }, index) => {
    // Neighbouring cells carry nearly the same stream one cycle apart, so the inputs are spread
    // over the MISR.
    const cell = free.length < width ? Math.floor((index * width) / free.length) : index;
    sources.set(name, editor.reach(feeding[cell], editor.top).text);
  });
  return {
    hardware: logic,
    isolation: { select: isTesting.text, sources },
    clock,
    cells: order.map((flop) => view.nameOf(flops[flop])),
    signatureNets: register.map(({ text }) => text),
    clearing,
  };
}
