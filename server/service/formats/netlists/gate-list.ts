import type { Circuit } from '../../../circuit/circuit';
import { sizeOf } from '../../../base/groups';
import type { PlacedCell } from '../../../circuit/hierarchy';
import { gateFunctions } from '../../../netlist/cell-type';
import { noNet } from '../../../netlist/design';
import { folder, literalOf, type Logic, state, type Value } from '../../../netlist/logic';

/** Nets are numbers: the circuit's flat nets, and after them those inside its cells. */
export interface GateList {
  /** The preferred name of each net. The writers make the names legal and distinct. */
  readonly names: string[];
  readonly gates: {
    readonly type: string;
    readonly output: number;
    readonly inputs: readonly number[];
  }[];
  readonly constants: { readonly output: number; readonly value: Value }[];
  readonly threeStates: {
    readonly output: number;
    readonly data: number;
    readonly enable: number;
    /** Whether this is a MOS switch, whose output floats when its data does. */
    readonly isSwitch: boolean;
  }[];
  readonly pulls: { readonly output: number; readonly primitive: string }[];
  /** Nets that are read and not driven, such as those on open pins. */
  readonly floating: number[];
  readonly stores: Store[];
  readonly boxes: {
    readonly placed: PlacedCell;
    readonly name: string;
    readonly nets: readonly number[];
    readonly drives: readonly boolean[];
  }[];
}

export interface Store {
  readonly kind: 'flop' | 'latch';
  readonly name: string;
  readonly output: number;
  readonly next: number;
  readonly clock?: { readonly net: number; readonly inverted: boolean };
  readonly clear?: number;
  readonly preset?: number;
}

/**
 * A design as primitive gates and storage, with all that it had: clocks, resets and buses. With
 * `keepsCells`, library cells are listed among the boxes instead.
 */
export function gateListOf({ wiring, netNode }: Circuit, keepsCells = false): GateList {
  const list: GateList = {
    names: Array.from(netNode, (_, net) => wiring.netName(net)),
    gates: [],
    constants: [],
    threeStates: [],
    pulls: [],
    floating: [...netNode.keys()].filter(
      (net) => sizeOf(wiring.drivers, net) === 0 && sizeOf(wiring.readers, net) > 0,
    ),
    stores: [],
    boxes: [],
  };
  for (const scope of wiring.hierarchy.scopes) {
    for (const cell of scope.module.cells) {
      const first = scope.pinBase + cell.firstPin;
      const placed = { scope, cell };
      const name = wiring.cellName(placed);
      const nets = [...wiring.net.subarray(first, first + cell.type.pins.length)];
      if (cell.type.origin === 'unknown' || (keepsCells && cell.type.origin === 'library'))
        list.boxes.push({
          placed,
          name,
          nets,
          drives: nets.map((_, pin) => wiring.drives[first + pin] === 1),
        });
      else addCell(list, placed, name, nets);
    }
  }
  return list;
}

function addCell(
  list: GateList,
  { cell: { type } }: PlacedCell,
  name: string,
  nets: readonly number[],
): void {
  const newNet = (): number => list.names.push(`${name}$${list.names.length}`) - 1;
  const floatingNet = (): number => list.floating[list.floating.push(newNet()) - 1];
  const constantNet = (value: Value): number => {
    const output = newNet();
    list.constants.push({ output, value });
    return output;
  };
  const outputs = type.outputs.filter(({ pin }) => nets[pin] !== noNet);
  // Logic that is an output goes straight onto that output's net.
  const direct = new Map(
    outputs.filter(({ enable }) => !enable).map(({ logic, pin }) => [logic, nets[pin]]),
  );
  const stateNet = type.storage ? (direct.get(state) ?? newNet()) : noNet;
  const netOf = folder<number>(
    (leaf) =>
      leaf.kind === 'state'
        ? stateNet
        : leaf.kind === 'constant'
          ? constantNet(leaf.value)
          : nets[leaf.pin] === noNet
            ? floatingNet()
            : nets[leaf.pin],
    (gate, inputs) => {
      const isSingle = inputs.length === 1;
      const match = [...gateFunctions.values()].find(
        ({ operator, inverted, isSingleInput = false }) =>
          inverted === gate.inverted &&
          isSingleInput === isSingle &&
          (isSingle || operator === gate.kind),
      );
      const output = direct.get(gate) ?? newNet();
      list.gates.push({ type: match?.name as string, output, inputs });
      return output;
    },
  );
  for (const { pin, logic, enable } of outputs) {
    const output = nets[pin];
    if (type.isWeak) list.pulls.push({ output, primitive: type.name.toLowerCase() });
    else if (enable)
      list.threeStates.push({
        output,
        data: netOf(logic),
        enable: netOf(enable),
        isSwitch: type.switches !== undefined,
      });
    else if (logic.kind === 'constant') list.constants.push({ output, value: logic.value });
    else if (netOf(logic) !== output)
      list.gates.push({ type: 'BUF', output, inputs: [netOf(logic)] });
  }
  if (!type.storage) return;
  const { kind, next, clock, clear, preset } = type.storage;
  const optional = (logic?: Logic): number | undefined => logic && netOf(logic);
  const edge = clock && literalOf(clock);
  list.stores.push({
    kind,
    name,
    output: stateNet,
    next: netOf(next),
    clock: edge && { net: netOf(edge.base), inverted: edge.inverted },
    clear: optional(clear),
    preset: optional(preset),
  });
}

/** Hands out each name once, and a numbered variant of one that is taken. */
export function nameGiver(): (wanted: string) => string {
  const taken = new Set<string>();
  return (wanted) => {
    let name = wanted;
    for (let suffix = 1; taken.has(name); suffix++) name = `${wanted}_${suffix}`;
    taken.add(name);
    return name;
  };
}
