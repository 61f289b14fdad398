import { reachable } from '../base/reachable';
import { type Design, Module, noNet } from '../netlist/design';
import { hasModules } from '../netlist/format';
import { limits } from '../netlist/limits';
import { literalOf } from '../netlist/logic';
import { supplyLevel } from '../netlist/power';
import type { Problem } from '../netlist/problem';
import { grouped, listed } from '../base/wording';
import { type CaptureLimit, type Captures, modelCaptures } from './capture';
import { inferClocks } from './clocks';
import { contentionConstraint } from './contention';
import { type Bus, Expansion, type Pad, type StorageCell } from './expansion';
import { lookUp, sizeOf } from '../base/groups';
import { fitsWhenFlat, type PlacedCell } from './hierarchy';
import { cutLoops } from './loops';
import { type Network, Op, sourceOf } from './network';
import { movedStorage } from './template';
import { type PortBit, Wiring } from './wiring';

/** How the tester drives the design. */
export interface TestSetup {
  /** Input ports, or single bits of them, that keep one value in every test. */
  readonly hold?: Readonly<Record<string, 0 | 1>>;
  /**
   * Assumes that test logic will clock every flop at once, and keep resets from firing after the
   * capture.
   */
  readonly idealClock?: boolean;
  /** Flops, by name, that a shift neither loads nor leaves alone. They are X in every test. */
  readonly strayFlops?: ReadonlySet<string>;
}

export type InputRole = 'data' | 'held' | 'clock' | 'power';

/** A flattened design: the network that algorithms work on, and the way back to the user's text. */
export interface Circuit {
  readonly design: Design;
  readonly wiring: Wiring;
  readonly network: Network;
  /**
   * The PIs, POs and flops, in the order of the network's `controls` and `observed`. A clock among
   * the inputs is pulsed where its bit is 1.
   */
  readonly inputs: readonly PortBit[];
  readonly outputs: readonly PortBit[];
  readonly flops: readonly StorageCell[];
  /** The latches inside clock gates are not included. */
  readonly latches: readonly StorageCell[];
  /** Every flop and latch: also clock gates and stray flops. */
  readonly storage: readonly StorageCell[];
  /** The nets with several three-state drivers. */
  readonly buses: readonly Bus[];
  /** For each bus, a node that is 1 while its drivers do not fight. */
  readonly busChecks: readonly number[];
  readonly pads: readonly Pad[];
  readonly inputRoles: ReadonlyMap<PortBit, InputRole>;
  /** The ports that can set or clear flops. */
  readonly resets: readonly PortBit[];
  readonly captureLimits: ReadonlyMap<CaptureLimit, readonly PlacedCell[]>;
  readonly setup: TestSetup;
  /**
   * A netlist of library cells has faults on every pin. Any other netlist has them on stems and
   * fanout branches.
   */
  readonly hasLibraryCells: boolean;
  readonly netNode: Int32Array;
  /** The net that a node drives, or `noNet` inside a cell. */
  readonly nodeNet: Int32Array;
  readonly terminalLine: Int32Array;
  /**
   * The lines on which a stuck-at fault stops the clock of any flop. `clockLinesOf` gives them for
   * chosen flops.
   */
  readonly clockLines: readonly number[];
  readonly clockLinesOf: (flops: Iterable<number>) => Set<number>;
  /**
   * The nets with conflicting drivers, and the nets around each combinational loop. All carry X.
   */
  readonly conflicts: readonly number[];
  readonly loops: readonly (readonly number[])[];
  /** The nets whose drivers always agree, and by the node of each the output of one of them. */
  readonly gangs: readonly number[];
  readonly copies: ReadonlyMap<number, number>;
  /** By the pin of a latch or a reset at which a loop was cut: the node that really drives it. */
  readonly cutPins: ReadonlyMap<number, number>;
  readonly problems: readonly Problem[];
}

/**
 * Flattens a design, even a broken one. What cannot be modelled becomes X, so the rest can still be
 * measured.
 */
export function flatten(design: Design, setup: TestSetup = {}): Circuit {
  const problems: Problem[] = [];
  let { top } = design;
  if (!fitsWhenFlat(top)) {
    const message = `Flattened, ${top.name} has more than ${grouped(limits.flattenedSize)} cells, pins and nets.`;
    problems.push({ rule: 'too-large', span: top.nameSpan, message });
    top = new Module(top.name, top.nameSpan, top.span);
  }
  const wiring = new Wiring(top);
  const inputPorts = wiring.ports.filter(({ terminal }) => wiring.drives[terminal]);
  const outputs = wiring.ports.filter(({ terminal }) => !wiring.drives[terminal]);
  const held = heldPorts(inputPorts, setup, (message) =>
    problems.push({ rule: 'bad-connection', span: top.nameSpan, message }),
  );
  const hasLibraryCells = [...new Set(wiring.hierarchy.scopes.map(({ module }) => module))].some(
    ({ cells }) => cells.some(({ type }) => type.origin === 'library'),
  );
  const hasSwitches = design.modules.some(({ cells }) =>
    cells.some(({ type }) => type.switches && !type.storage),
  );
  // Among library cells or switches, a supply that logic reads is a tie. Elsewhere such a name may be any input.
  const supplies = new Map(
    inputPorts.flatMap((port) => {
      const level = hasModules(design.format) ? supplyLevel(port.name) : undefined;
      const isSupply =
        level !== undefined &&
        (hasLibraryCells || hasSwitches || sizeOf(wiring.readers, wiring.net[port.terminal]) === 0);
      return isSupply ? [[port, level ? Op.One : Op.Zero] as const] : [];
    }),
  );
  const expansion = new Expansion(
    wiring,
    (port) => supplies.get(port) ?? held.get(port) ?? Op.Control,
  );
  const { draft, storage } = expansion;
  const allFlops = storage.filter(({ kind }) => kind === 'flop');
  const isStray = (flop: StorageCell): boolean =>
    setup.strayFlops?.has(wiring.cellName(flop)) ?? false;
  const kept = [...allFlops.keys()].filter((flop) => !isStray(allFlops[flop]));
  const flops = kept.map((flop) => allFlops[flop]);

  let order = draft.levelOrder();
  const cuts =
    order.length < draft.nodeCount
      ? cutLoops(draft, new Set(storage.flatMap(storingNodes)))
      : undefined;
  if (cuts) order = draft.levelOrder();

  const free = inputPorts.filter((port) => !held.has(port) && !supplies.has(port));
  const clocks = inferClocks(
    draft,
    allFlops,
    new Map(free.map((port) => [expansion.nodeOfPort(port), port.name])),
    cuts?.cycles.flat() ?? [],
  );
  const resetNodes = reachable(allFlops.flatMap(storingNodes), (node) => draft.inputsOf(node));
  const captures = modelCaptures(draft, order, storage, clocks, setup.idealClock ?? false);

  const roleOf = (port: PortBit): InputRole => {
    if (supplies.has(port)) return 'power';
    return held.has(port) ? 'held' : clocks.has(expansion.nodeOfPort(port)) ? 'clock' : 'data';
  };
  const inputRoles = new Map(inputPorts.map((port) => [port, roleOf(port)]));
  const inputs = inputPorts.filter(
    (port) => inputRoles.get(port) === 'data' || captures.pulses.has(expansion.nodeOfPort(port)),
  );
  const captured = kept.map((flop) => captures.nodes[flop]);
  for (const { state } of allFlops.filter(isStray)) draft.op[state] = Op.Unknown;
  // A clock that is read as data races its own edge, so it is X.
  for (const node of clocks) draft.op[node] = Op.Unknown;
  const constraint = contentionConstraint(
    draft,
    expansion.busChecks,
    new Map(flops.map(({ state }, flop) => [state, captured[flop]])),
  );

  // The constraint reads the captured values, and a PPO may have no fanout, so each PPO gets a
  // buffer.
  const captureEnds = constraint < 0 ? captured : captured.map((node) => draft.add(Op.And, [node]));

  const { network, nodeOf, lineOfEdge } = draft.finish(
    order.length < draft.nodeCount ? draft.levelOrder() : order,
    {
      controls: [
        ...inputs
          .map((port) => expansion.nodeOfPort(port))
          .map((node) => captures.pulses.get(node) ?? node),
        ...flops.map(({ state }) => state),
      ],
      observed: [...outputs.map((port) => expansion.nodeOfPort(port)), ...captureEnds],
      flopCount: flops.length,
      blindSpots: [
        ...expansion.boxInputs,
        ...storage.flatMap((cell) =>
          cell.kind === 'latch' ? storingNodes(cell) : (cell.clock ?? []),
        ),
        ...captures.nodes.filter((_, flop) => isStray(allFlops[flop])),
        ...(cuts?.ends ?? []),
      ],
      sidePins: [
        ...allFlops.flatMap((flop) => sidePinsOf(flop, expansion)),
        ...expansion.switchedPins,
      ],
      constraint,
    },
  );
  const netNode = lookUp(expansion.netNode, nodeOf);
  const nodeNet = new Int32Array(network.nodeCount).fill(noNet);
  for (let net = 0; net < netNode.length; net++) nodeNet[netNode[net]] = net;
  const terminalLine = expansion.place.slice();
  for (let terminal = 0; terminal < terminalLine.length; terminal++) {
    terminalLine[terminal] = (wiring.drives[terminal] ? nodeOf : lineOfEdge)[
      terminalLine[terminal]
    ];
  }
  for (const cell of storage)
    Object.assign(
      cell,
      movedStorage(cell, (node) => nodeOf[node]),
    );
  const clockLinesOf = clockLineFinder(captures, kept, network, lineOfEdge);
  return {
    design,
    wiring,
    network,
    inputs,
    outputs,
    flops,
    latches: storage.filter(
      ({ kind, cell }) =>
        kind === 'latch' &&
        cell.type.outputs.some(({ logic }) => literalOf(logic).base.kind === 'state'),
    ),
    storage,
    buses: expansion.buses.map((bus) => ({
      ...bus,
      enables: bus.enables.map((node) => nodeOf[node]),
    })),
    busChecks: expansion.busChecks.map((node) => nodeOf[node]),
    pads: expansion.pads.map(({ port, enables }) => ({
      port,
      enables: enables.map((node) => nodeOf[node]),
    })),
    inputRoles,
    resets: inputPorts.filter(
      (port) => !supplies.has(port) && resetNodes.has(expansion.nodeOfPort(port)),
    ),
    captureLimits: captures.limits,
    setup,
    hasLibraryCells,
    netNode,
    nodeNet,
    terminalLine,
    clockLines: [...clockLinesOf(flops.keys())],
    clockLinesOf,
    conflicts: expansion.conflicts,
    gangs: expansion.gangs,
    copies: new Map(Array.from(draft.copies, ([node, of]) => [nodeOf[node], nodeOf[of]])),
    cutPins: new Map(
      Array.from(cuts?.storingDrivers ?? [], ([pin, driver]) => [nodeOf[pin], nodeOf[driver]]),
    ),
    loops: (cuts?.cycles ?? []).map((cycle) =>
      cycle.map((node) => nodeNet[nodeOf[node]]).filter((net) => net !== noNet),
    ),
    problems,
  };
}

function clockLineFinder(
  { clockEdge, earlierClockEdge }: Captures,
  kept: readonly number[],
  network: Network,
  lineOfEdge: Int32Array,
): Circuit['clockLinesOf'] {
  return (flops) => {
    const lines = new Set<number>();
    for (const flop of flops) {
      let edge = clockEdge[kept[flop]] ?? -1;
      for (; edge >= 0 && !lines.has(lineOfEdge[edge]); edge = earlierClockEdge.get(edge) ?? -1)
        lines.add(lineOfEdge[edge]).add(sourceOf(network, lineOfEdge[edge]));
    }
    return lines;
  };
}

/** A flop of .bench has none: its data pin is its PPO. */
function sidePinsOf(flop: StorageCell, expansion: Expansion): number[] {
  const { next, clock, clear, preset, scope, cell } = flop;
  if (clock === undefined) return storingNodes(flop);
  const scanPins = Object.values(cell.type.shiftPins ?? {}).flatMap((pin) =>
    pin === undefined ? [] : expansion.readerOf(scope.pinBase + cell.firstPin + pin),
  );
  return [next, clear, preset, ...scanPins].filter((node) => node !== undefined);
}

/** The inputs that reach a storing cell's output without a clock edge. */
function storingNodes({ kind, next, clock, clear, preset }: StorageCell): number[] {
  if (kind === 'flop' && clear === undefined && preset === undefined) return [];
  const nodes = kind === 'latch' ? [next, clock, clear, preset] : [clear, preset];
  return nodes.filter((node) => node !== undefined);
}

function heldPorts(
  inputs: readonly PortBit[],
  { hold = {} }: TestSetup,
  report: (message: string) => void,
): Map<PortBit, Op> {
  const held = new Map<PortBit, Op>();
  for (const [name, value] of Object.entries(hold)) {
    const ports = inputs.filter((port) => port.name === name || port.name.startsWith(`${name}[`));
    if (ports.length === 0) {
      const known = listed(
        inputs.map((port) => port.name),
        8,
      );
      report(`There is no input ${name} to hold. The inputs are ${known}.`);
    }
    for (const port of ports) held.set(port, value ? Op.One : Op.Zero);
  }
  return held;
}
