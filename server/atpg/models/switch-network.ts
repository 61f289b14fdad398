import { InputError } from '../../base/errors';
import { membersOf } from '../../base/groups';
import { grouped } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import type { PlacedCell } from '../../circuit/hierarchy';
import { sourceOf } from '../../circuit/network';
import { noNet } from '../../netlist/design';
import { and, folder, isGate, type Logic, type LogicGate, not, or } from '../../netlist/logic';

/** A node of the design's network, a net between transistors, or a supply. */
export type Signal = number | SwitchNet | 'vdd' | 'gnd';

export interface Transistor {
  readonly name: string;
  readonly terminal: number;
  /** The level at the gate that turns it on: 1 for nMOS. */
  readonly onAt: number;
  readonly gate: Signal;
  readonly source: Signal;
}

export interface SwitchNet {
  /** The transistors that drive the net. */
  readonly transistors: Transistor[];
  /** A load that pulls the net to `level` while no transistor drives it. */
  load?: { readonly level: number; readonly name: string; readonly terminal: number };
  /** Gates or ports read the net, so it has enough capacitance to keep a charge. */
  isRead: boolean;
}

export interface SwitchNetwork {
  /** By node of the design's network: the net that gives it its value. */
  readonly nets: ReadonlyMap<number, SwitchNet>;
  /** The values of `nets`, and the internal nets of their stages. */
  readonly all: ReadonlySet<SwitchNet>;
  /** A unique name for each transistor and load. */
  readonly names: ReadonlyMap<object, string>;
  /** The netlist writes no switch itself, so every stage is complementary. */
  readonly isStatic: boolean;
}

const mostTransistors = 200_000;

/** Expands the design into transistors. */
export function switchNetworkOf(circuit: Circuit): SwitchNetwork {
  const nets = writtenSwitches(circuit);
  const isStatic = nets.size === 0;
  for (const scope of circuit.wiring.hierarchy.scopes) {
    for (const cell of scope.module.cells) {
      const { storage, outputs } = cell.type;
      if (
        storage ||
        outputs.some(({ enable, logic }) => enable || !isGate(logic) || hasConstant(logic))
      )
        continue;
      const expansion = new StaticCmos(circuit, { scope, cell });
      for (const { pin, logic } of outputs)
        nets.set(
          circuit.terminalLine[scope.pinBase + cell.firstPin + pin],
          expansion.signalOf(logic) as SwitchNet,
        );
    }
  }
  const all = new Set(nets.values());
  const names = new Map<object, string>();
  const repeats = new Map<string, number>();
  for (const { transistors, load } of all) {
    for (const { gate, source } of transistors)
      for (const signal of [gate, source]) if (typeof signal === 'object') all.add(signal);
    for (const part of [...transistors, ...(load ? [load] : [])]) {
      const copy = repeats
        .set(part.name, (repeats.get(part.name) ?? 0) + 1)
        .get(part.name) as number;
      names.set(part, part.name + (copy > 1 ? `#${copy}` : ''));
    }
  }
  if (names.size > mostTransistors)
    throw new InputError(
      `The design has ${grouped(names.size)} transistors, and this model takes at most ${grouped(mostTransistors)}.`,
    );
  return { nets, all, names, isStatic };
}

const hasConstant = (logic: Logic): boolean =>
  folder<boolean>(
    ({ kind }) => kind !== 'pin',
    (_, operands) => operands.includes(true),
  )(logic);

/** The nets that only switches and loads drive. */
function writtenSwitches({
  wiring,
  netNode,
  network,
  terminalLine,
}: Circuit): Map<number, SwitchNet> {
  const { hierarchy } = wiring;
  const typeAt = (terminal: number): PlacedCell['cell']['type'] | undefined =>
    wiring.portAt(terminal) ? undefined : hierarchy.cellAt(terminal).cell.type;
  const nets = new Map<number, SwitchNet>();
  const isSwitched = (net: number): boolean => {
    const drivers = [...membersOf(wiring.drivers, net)];
    return (
      drivers.some((driver) => typeAt(driver)?.switches) &&
      drivers.every((driver) => typeAt(driver)?.switches ?? typeAt(driver)?.isWeak)
    );
  };
  const switched = [...netNode.keys()].filter(isSwitched);
  for (const net of switched) {
    const passesOn = (reader: number): boolean =>
      typeAt(reader)?.switches !== undefined && hierarchy.cellAt(reader).pin === 1;
    nets.set(netNode[net], {
      transistors: [],
      isRead: !membersOf(wiring.readers, net).every(passesOn),
    });
  }
  for (const net of switched) {
    const own = nets.get(netNode[net]) as SwitchNet;
    for (const terminal of membersOf(wiring.drivers, net)) {
      const placed = hierarchy.cellAt(terminal);
      const { switches = [], isWeak, name: kind } = placed.cell.type;
      const nodeAt = (pin: number): number => sourceOf(network, terminalLine[terminal + pin]);
      const nameFor = (part: string): string =>
        placed.cell.name && switches.length < 2
          ? wiring.cellName(placed)
          : `${wiring.cellName(placed)}:${part}`;
      if (isWeak) own.load = { level: Number(kind === 'PULLUP'), name: nameFor('load'), terminal };
      switches.forEach((onAt, at) => {
        const control = wiring.net[terminal + 2 + at];
        const name = nameFor(
          `${onAt ? 'N' : 'P'}(${control === noNet ? '' : wiring.netName(control)})`,
        );
        own.transistors.push({
          name,
          terminal,
          onAt,
          gate: nodeAt(2 + at),
          source: nets.get(nodeAt(1)) ?? nodeAt(1),
        });
      });
    }
  }
  return nets;
}

/** One cell as complementary stages: an inverting AND-OR tree is one stage, and anything else needs inverters. */
class StaticCmos {
  private readonly signals = new Map<Logic, Signal>();
  private readonly labels = new Map<Signal, string>();
  private readonly inverses = new Map<Logic, Logic>();
  private stages = 0;

  constructor(
    private readonly circuit: Circuit,
    private readonly placed: PlacedCell,
  ) {}

  signalOf(logic: Logic): Signal {
    if (!this.signals.has(logic)) this.signals.set(logic, this.build(logic));
    return this.signals.get(logic) as Signal;
  }

  private build(logic: Logic): Signal {
    const { wiring, network, terminalLine } = this.circuit;
    const { scope, cell } = this.placed;
    if (!isGate(logic)) {
      const pin = logic.kind === 'pin' ? logic.pin : 0;
      const terminal = scope.pinBase + cell.firstPin + pin;
      const node = sourceOf(network, terminalLine[terminal]);
      this.labels.set(
        node,
        cell.type.origin === 'library' || wiring.net[terminal] === noNet
          ? cell.type.pins[pin].name
          : wiring.netName(wiring.net[terminal]),
      );
      return node;
    }
    if (logic.kind === 'xor') return this.signalOf(this.withoutParity(logic));
    const inner = logic.inverted ? { ...logic, inverted: false } : not(logic);
    const stage: SwitchNet = { transistors: [], isRead: true };
    this.connect(inner, 1, 'gnd', stage);
    this.connect(inner, 0, 'vdd', stage);
    this.labels.set(stage, `#${++this.stages}`);
    return stage;
  }

  /** The pull-down network has an AND in series, and the pull-up network an OR. */
  private connect(logic: Logic, onAt: number, source: Signal, net: SwitchNet): void {
    if (!isGate(logic) || logic.inverted || logic.kind === 'xor') {
      const { scope, cell } = this.placed;
      const gate = this.signalOf(logic);
      const name = `${this.circuit.wiring.cellName(this.placed)}:${onAt ? 'N' : 'P'}(${this.labels.get(gate)})`;
      return void net.transistors.push({
        name,
        terminal: scope.pinBase + cell.firstPin + cell.type.outputs[0].pin,
        onAt,
        gate,
        source,
      });
    }
    const isSeries = (logic.kind === 'and') === (onAt === 1);
    let from = source;
    logic.operands.forEach((operand, at) => {
      const to =
        isSeries && at < logic.operands.length - 1 ? { transistors: [], isRead: false } : net;
      this.connect(operand, onAt, from, to);
      if (isSeries) from = to;
    });
  }

  private withoutParity({ operands, inverted }: LogicGate): Logic {
    const inverse = (logic: Logic): Logic =>
      this.inverses.get(logic) ??
      (this.inverses
        .set(logic, { kind: 'and', inverted: true, operands: [logic] })
        .get(logic) as Logic);
    // A gate is wrapped so that it stays a stage of its own.
    const whole = (logic: Logic): Logic =>
      isGate(logic) && !logic.inverted && logic.kind !== 'xor' ? inverse(inverse(logic)) : logic;
    return operands
      .map(whole)
      .reduce((a, b, at) =>
        inverted && at === operands.length - 1
          ? not(or(and(a, inverse(b)), and(inverse(a), b)))
          : not(or(and(a, b), and(inverse(a), inverse(b)))),
      );
  }
}
