import { InputError } from '../../base/errors';
import { lookUp, membersOf } from '../../base/groups';
import type { Circuit } from '../../circuit/circuit';
import { Draft } from '../../circuit/draft';
import type { PlacedCell } from '../../circuit/hierarchy';
import { type Network, Op } from '../../circuit/network';
import { templateOf } from '../../circuit/template';
import type { CellType } from '../../netlist/cell-type';
import { type Cell, noNet } from '../../netlist/design';

/**
 * A design's plain gates, cut open at ports, flops, latches, black boxes, three-state drivers and X
 * sources. An output of one of those is a free source, and an input is a sink. No port is held and
 * no clock is special, so a proof on this logic holds in every mode.
 */
export interface OpenLogic {
  /** Its controls are the sources, and its observed nodes the sinks. */
  readonly network: Network;
  readonly sourceNames: readonly string[];
  readonly sinkNames: readonly string[];
  /**
   * The facts that two-valued logic cannot express: the kind of each cell at a cut, and which pins
   * are on a net that may float.
   */
  readonly joints: ReadonlyMap<string, string>;
  readonly netNode: Int32Array;
  readonly terminalLine: Int32Array;
}

/** By the cell's first terminal. */
export type CellNames = ReadonlyMap<number, string>;

export const firstTerminalOf = ({ scope, cell }: PlacedCell): number =>
  scope.pinBase + cell.firstPin;

/** `gate` for a cell whose outputs follow from its inputs, and are always driven. */
export function kindOf({ storage, origin, outputs }: CellType): string {
  if (origin === 'unknown') return 'black box';
  return storage?.kind ?? (outputs.some(({ enable }) => enable) ? 'three-state driver' : 'gate');
}

export const isPlainGate = ({ type }: Cell): boolean => kindOf(type) === 'gate';

export function* placedCells({ wiring }: Circuit): Generator<PlacedCell> {
  for (const scope of wiring.hierarchy.scopes)
    for (const cell of scope.module.cells) yield { scope, cell };
}

/** Gives each cell at a cut a unique name. */
export function cutNames(
  circuit: Circuit,
  isCut = (cell: Cell): boolean => !isPlainGate(cell),
): Map<number, string> {
  const uses = new Map<string, number>();
  const names = new Map<number, string>();
  for (const placed of placedCells(circuit)) {
    if (!isCut(placed.cell)) continue;
    const name = `${kindOf(placed.cell.type)} ${circuit.wiring.cellName(placed)}`;
    const use = (uses.get(name) ?? 0) + 1;
    uses.set(name, use);
    names.set(firstTerminalOf(placed), use > 1 ? `${name} (${use})` : name);
  }
  return names;
}

/** A plain gate among the `names` is taken for a black box. */
export function openLogic(circuit: Circuit, names: CellNames = cutNames(circuit)): OpenLogic {
  const { wiring } = circuit;
  const draft = new Draft();
  // The constants are the first nodes, so that any edge can later be tied to one.
  for (const op of [Op.Zero, Op.One] as const) draft.shared(op);
  const sources = new Map<number, string>();
  const sinks = new Map<number, string>();
  const joints = new Map<string, string>();
  /** By terminal: the node of one that drives, or the edge of one that reads. */
  const place = new Int32Array(wiring.net.length);
  /** The pins that tell a floating net from an unknown one, and the outputs that can float. */
  const exposed = new Map<number, string>();
  const source = (name: string): number => {
    sources.set(draft.nodeCount, name);
    return draft.add(Op.Control);
  };
  const sink = (name: string, ...nodes: number[]): void =>
    void sinks.set(draft.add(Op.And, nodes), name);
  const read = (terminal: number): void => void (place[terminal] = draft.fanin.push(0) - 1);
  const readInto = (terminal: number, name: string): void => {
    read(terminal);
    sinks.set(draft.finishNode(Op.And), name);
    exposed.set(terminal, name);
  };

  for (const port of wiring.ports) {
    const { terminal, name } = port;
    if (!wiring.drives[terminal]) readInto(terminal, `the output ${name}`);
    else if (circuit.inputRoles.get(port) === 'power')
      place[terminal] = draft.add(circuit.network.op[circuit.terminalLine[terminal]]);
    else place[terminal] = source(`the input ${name}`);
  }

  const unknowns = new Map<string, number>();
  for (const placed of placedCells(circuit)) {
    const { type } = placed.cell;
    const first = firstTerminalOf(placed);
    const name = (): string => `the ${names.get(first) ?? `gate ${wiring.cellName(placed)}`}`;
    const pinName = (pin: number): string => `pin ${type.pins[pin].name} of ${name()}`;
    if (type.origin === 'unknown' || (names.has(first) && isPlainGate(placed.cell))) {
      joints.set(name(), type.name);
      for (const pin of type.pins.keys())
        if (wiring.drives[first + pin]) place[first + pin] = source(pinName(pin));
        else readInto(first + pin, pinName(pin));
      continue;
    }
    const { op, inputs, outputs, storage } = templateOf(type);
    const nodes: number[] = [];
    // The stored value and the shown one differ only under a reset or in an open latch, and the sinks cover both.
    const stored = storage && source(name());
    const pinNodes = new Map<number, number>();
    for (const [node, from] of inputs.entries()) {
      if (op[node] === Op.Unknown && node !== storage?.state) {
        // An edit may rename a gate, so its X sources are numbered within its module instance.
        const owner = names.get(first) ?? placed.scope.path;
        unknowns.set(owner, (unknowns.get(owner) ?? 0) + 1);
        nodes.push(source(`X ${unknowns.get(owner)} in ${owner}`));
        continue;
      }
      const isStored = node === storage?.state || node === storage?.shown;
      for (const input of from) {
        if (input >= 0) draft.fanin.push(nodes[input]);
        else read(first + ~input);
        if (input < 0) pinNodes.set(~input, draft.nodeCount);
      }
      const made = draft.finishNode(node === storage?.state ? Op.Zero : op[node]);
      nodes.push(isStored ? (stored as number) : made);
    }
    for (const { pin, node, enable } of outputs) {
      place[first + pin] = nodes[node];
      if (enable === undefined) continue;
      exposed.set(first + pin, `output ${pin} of ${name()}`);
      joints.set(name(), type.isWeak ? 'weak' : type.switches ? 'switch' : 'strong');
      sink(`the enable of output ${pin} of ${name()}`, nodes[enable]);
      sink(`the data of output ${pin} of ${name()}`, nodes[enable], nodes[node]);
      if (type.switches) exposed.set(first + 1, `the data of ${name()}`);
    }
    if (!storage) continue;
    joints.set(name(), storage.clock === undefined ? 'clockless' : 'clocked');
    const zero = draft.shared(Op.Zero);
    sink(`the next state of ${name()}`, nodes[storage.next]);
    for (const role of ['clock', 'clear', 'preset'] as const)
      sink(`the ${role} of ${name()}`, nodes[storage[role] ?? -1] ?? zero);
    for (const role of ['data', 'master', 'slave', 'enable'] as const) {
      const pin = type.shiftPins?.[role];
      if (pin !== undefined) sink(`the shift ${role} of ${name()}`, pinNodes.get(pin) as number);
    }
  }

  const floating = new Map<number, string>();
  const netNode = Int32Array.from({ length: wiring.hierarchy.netCount }, (_, net) => {
    const drivers = membersOf(wiring.drivers, net);
    if (drivers.length === 1 && !exposed.has(drivers[0])) return place[drivers[0]];
    for (const driver of drivers)
      if (!exposed.has(driver)) sink(`driver ${driver} of ${wiring.netName(net)}`, place[driver]);
    const known = exposed.get(drivers[0]) ?? wiring.netName(net);
    floating.set(net, `the net of ${known}, with ${drivers.length} drivers`);
    return source(floating.get(net) as string);
  });
  for (const [terminal, name] of exposed)
    joints.set(name, floating.get(wiring.net[terminal]) ?? 'driven');
  for (const [terminal, net] of wiring.net.entries()) {
    if (wiring.drives[terminal]) continue;
    const open = (): number => {
      const placed = wiring.hierarchy.cellAt(terminal);
      const owner = names.get(firstTerminalOf(placed)) ?? wiring.cellName(placed);
      return source(`open pin ${placed.cell.type.pins[placed.pin].name} of ${owner}`);
    };
    const from = net === noNet ? open() : netNode[net];
    draft.fanin[place[terminal]] = from;
  }

  const order = draft.levelOrder();
  if (order.length < draft.nodeCount)
    throw new InputError(
      `${circuit.design.sources.files[0].path}: No rewrite can be proved, because gates form a loop.`,
    );
  const { network, nodeOf, lineOfEdge } = draft.finish(order, {
    controls: [...sources.keys()],
    observed: [...sinks.keys()],
    blindSpots: [],
    flopCount: 0,
    constraint: -1,
  });
  return {
    network,
    sourceNames: [...sources.values()],
    sinkNames: [...sinks.values()],
    joints,
    netNode: lookUp(netNode, nodeOf),
    terminalLine: place.map((at, terminal) => (wiring.drives[terminal] ? nodeOf : lineOfEdge)[at]),
  };
}
