import type { CellType } from '../netlist/cell-type';
import {
  and,
  choose,
  folder,
  isGate,
  type Logic,
  not,
  or,
  state,
  substitution,
  pin,
  unknown,
  zero,
} from '../netlist/logic';
import { nextStateOf } from '../netlist/scan-pins';
import { Op } from './network';

/**
 * A cell type as primitive nodes, numbered from 0, ready to be stamped out for each cell.
 * Every input pin is exactly one edge and every output pin one node, so each has its own line.
 */
export interface Template {
  readonly op: Op[];
  /** Per node: earlier nodes, or `~p` for pin p. */
  readonly inputs: number[][];
  readonly outputs: { pin: number; node: number; enable?: number }[];
  readonly storage?: StorageNodes;
}

export interface StorageNodes {
  readonly kind: 'flop' | 'latch';
  readonly state: number;
  /** The stored value as the outputs see it: after resets, or through an open latch. */
  readonly shown: number;
  readonly next: number;
  readonly clock?: number;
  readonly clear?: number;
  readonly preset?: number;
}

const gateOps = { and: Op.And, or: Op.Or, xor: Op.Xor };
const constantOps = [Op.Zero, Op.One, Op.Unknown];
const buffer = (logic: Logic): Logic => ({ kind: 'and', inverted: false, operands: [logic] });
const templates = new WeakMap<CellType, Template>();

export function templateOf(type: CellType): Template {
  let template = templates.get(type);
  if (!template) templates.set(type, (template = compile(type)));
  return template;
}

/** `value` under asynchronous resets. With both active, the result is unknown. */
function afterResets(value: Logic, clear = zero, preset = zero): Logic {
  const set = or(value, preset);
  if (clear === zero) return set;
  return preset === zero
    ? and(set, not(clear))
    : or(and(set, not(clear)), and(clear, preset, unknown));
}

function compile(type: CellType): Template {
  const op: Op[] = [];
  const inputs: number[][] = [];
  const add = (nodeOp: Op, from: number[] = []): number => {
    inputs.push(from);
    return op.push(nodeOp) - 1;
  };
  let stateNode = -1;
  const nodeOf = folder<number>(
    (leaf) => {
      if (leaf.kind === 'pin') return ~leaf.pin;
      if (leaf.kind === 'constant') return add(constantOps[leaf.value]);
      return (stateNode = add(type.storage?.kind === 'flop' ? Op.Control : Op.Unknown));
    },
    (gate, operands) => {
      const base = operands.length === 1 ? Op.And : gateOps[gate.kind];
      return add(base + Number(gate.inverted), operands);
    },
  );

  let storage: StorageNodes | undefined;
  let withState = (logic: Logic): Logic => logic;
  if (type.storage) {
    const { kind } = type.storage;
    // Each of these pins gets a node of its own, which the circuit can read or cut.
    const next = buffer(nextStateOf(type));
    const [clock, clear, preset] = [
      type.storage.clock,
      type.storage.clear,
      type.storage.preset,
    ].map((logic) => logic && buffer(logic));
    // An inverter is made by copying a gate, so it gets a second buffer to copy.
    const held = kind === 'latch' && clock ? choose(buffer(clock), next, state) : state;
    const shown = afterResets(held, clear && buffer(clear), preset);
    const optional = (logic?: Logic): number | undefined => logic && nodeOf(logic);
    storage = {
      kind,
      shown: nodeOf(shown),
      next: nodeOf(next),
      clock: optional(clock),
      clear: optional(clear),
      preset: optional(preset),
      state: stateNode,
    };
    withState = substitution(pin, shown);
  }
  const outputs = type.outputs.map(({ pin: index, logic, enable }) => {
    const value = withState(logic);
    // Each output pin gets its own copy of the last gate, even where two outputs share their logic.
    const node = nodeOf(isGate(value) && logic !== state ? { ...value } : buffer(value));
    return { pin: index, node, enable: enable && nodeOf(buffer(withState(enable))) };
  });
  return withOneEdgePerPin(type, { op, inputs, outputs, storage });
}

/** Puts a buffer first for each input pin that is read twice, or never. */
function withOneEdgePerPin(type: CellType, template: Template): Template {
  const uses = new Int32Array(type.pins.length);
  for (const from of template.inputs) for (const input of from) if (input < 0) uses[~input]++;
  const buffered = new Map<number, number>();
  type.pins.forEach(({ direction }, index) => {
    if (direction !== 'output' && uses[index] !== 1) buffered.set(~index, buffered.size);
  });
  if (buffered.size === 0) return template;
  const moved = (node: number): number =>
    node < 0 ? (buffered.get(node) ?? node) : node + buffered.size;
  const optional = (node?: number): number | undefined =>
    node === undefined ? undefined : moved(node);
  const { storage } = template;
  return {
    op: [...Array<Op>(buffered.size).fill(Op.And), ...template.op],
    inputs: [
      ...[...buffered.keys()].map((input) => [input]),
      ...template.inputs.map((from) => from.map(moved)),
    ],
    outputs: template.outputs.map(({ pin: index, node, enable }) => ({
      pin: index,
      node: moved(node),
      enable: optional(enable),
    })),
    storage: storage && movedStorage(storage, (node) => node + buffered.size),
  };
}

export function movedStorage(storage: StorageNodes, move: (node: number) => number): StorageNodes {
  const optional = (node?: number): number | undefined => (node === undefined ? node : move(node));
  return {
    kind: storage.kind,
    state: move(storage.state),
    shown: move(storage.shown),
    next: move(storage.next),
    clock: optional(storage.clock),
    clear: optional(storage.clear),
    preset: optional(storage.preset),
  };
}
