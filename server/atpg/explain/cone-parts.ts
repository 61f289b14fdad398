import type { Circuit } from '../../circuit/circuit';
import { membersOf } from '../../base/groups';
import type { Part, PartPin, Shape } from '../../base/drawing/gate-symbols';
import { type Fault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import type { CellType } from '../../netlist/cell-type';
import { noNet } from '../../netlist/design';
import { isGate, literalOf } from '../../netlist/logic';
import { counted, grouped } from '../../base/wording';
import type { Cone, Pin } from './cone';
import { shortTypeName } from './node-names';
import { branchName } from './steps';

const mostPins = 16;

interface Selection {
  /** The spots to draw, and those on the sensitised path. */
  readonly chosen: ReadonlySet<number>;
  readonly onPath: ReadonlySet<number>;
  readonly noteOf?: (net: number) => string | undefined;
}

/** Turns the chosen spots of a cone into the user's gates, cells and ports, with tags where it is cut. */
export class ConeParts {
  private readonly circuit: Circuit;
  private readonly parts = new Map<string, Part>();
  /** The spots that the parts so far read. */
  private readonly sources = new Set<number>();
  private readonly branch: string | undefined;
  private readonly stuck: string;

  constructor(
    private readonly faults: FaultList,
    private readonly fault: Fault,
    private readonly cone: Cone,
    private readonly selection: Selection,
  ) {
    this.circuit = faults.circuit;
    this.branch = branchName(faults, fault);
    this.stuck = `sa${stuckValueOf(fault)}`;
  }

  build(): Part[] {
    const { parts, cone, circuit } = this;
    const { chosen } = this.selection;
    for (const spot of [...chosen].sort((a, b) => a - b)) {
      if (circuit.network.isObserved[spot]) this.addEnd(spot);
      else this.addDrivers(spot);
      this.foldReaders(spot);
    }
    if (this.branch !== undefined && !parts.has('fault')) this.addBlindPin(this.branch);
    for (const spot of this.sources) {
      if (chosen.has(spot)) continue;
      if (cone.pinsOf(spot).length === 0) this.addDrivers(spot);
      else this.addTag(spot, 'fold', circuit.nodeNet[spot]);
    }
    return [...parts.values()];
  }

  private addEnd(spot: number): void {
    const { network, flops, outputs, wiring } = this.circuit;
    const end = network.observed.indexOf(spot);
    const flop = flops[end - outputs.length];
    this.parts.set(`end ${end}`, {
      ...(end < outputs.length
        ? { shape: 'port', label: outputs[end].name }
        : {
            shape: 'flop',
            label: wiring.cellName(flop),
            type: shortTypeName(flop.cell.type.name),
          }),
      inputs: this.inputsOf(spot, this.cone.pinsOf(spot), `end ${end}`),
      outputs: [],
    });
  }

  private addTag(spot: number, shape: Shape, unfolds?: number): void {
    const outputs = [this.outputOf(spot)];
    this.parts.set(`net ${spot}`, {
      shape,
      label: this.netName(spot),
      unfolds,
      inputs: [],
      outputs,
    });
  }

  private addDrivers(spot: number): void {
    const { wiring, nodeNet } = this.circuit;
    const pins = this.cone.pinsOf(spot);
    const drivers = [...membersOf(wiring.drivers, nodeNet[spot])].filter(
      (at) => !wiring.portAt(at),
    );
    if (pins.length === 0 || drivers.length === 0) {
      const isStored = drivers.some((at) => wiring.hierarchy.cellAt(at).cell.type.storage);
      return this.addTag(spot, isStored ? 'state' : 'port');
    }
    for (const terminal of drivers.slice(0, mostPins)) {
      const placed = wiring.hierarchy.cellAt(terminal);
      const { type } = placed.cell;
      const first = terminal - placed.pin;
      const key = `cell ${first}`;
      const isOwn = ({ terminal: at = first }: Pin): boolean =>
        at >= first && at < first + type.pins.length;
      // The outputs of one cell share a part, and may read different pins.
      const known = this.parts.get(key);
      const inputs = [...(known?.inputs ?? [])];
      for (const pin of this.inputsOf(spot, pins.filter(isOwn), key)) {
        const twin =
          known?.inputs.findIndex(({ wire, name }) => wire === pin.wire && name === pin.name) ?? -1;
        if (twin < 0) inputs.push(pin);
        else if (pin.isSensitised) inputs[twin] = pin;
      }
      const isWritten = type.origin !== 'primitive' && type.origin !== 'expression';
      this.parts.set(key, {
        ...shapeOf(type, pins.length),
        label: known ? '' : this.netName(spot),
        caption: isWritten ? wiring.cellName(placed) : undefined,
        type: type.origin === 'expression' && !type.storage ? 'assign' : shortTypeName(type.name),
        inputs,
        outputs: [...(known?.outputs ?? []), this.outputOf(spot, this.pinName(terminal))],
      });
    }
  }

  private foldReaders(spot: number): void {
    const { chosen, onPath } = this.selection;
    const hidden = this.cone.readersOf(spot).filter((reader) => !chosen.has(reader));
    if (hidden.length === 0) return;
    const isSensitised = onPath.has(spot) && hidden.some((reader) => onPath.has(reader));
    this.parts.set(`after ${spot}`, {
      shape: 'fold',
      label: `+${grouped(hidden.length)}`,
      unfolds: this.circuit.nodeNet[spot],
      inputs: [{ wire: this.netName(spot), isSensitised }],
      outputs: [],
    });
  }

  /** The faulty pin leads to nothing that a test observes: it is a clock pin, or goes into a black box. */
  private addBlindPin(branch: string): void {
    const { wiring, netNode } = this.circuit;
    const terminal = this.faults.siteTerminal[placeOf(this.fault)];
    if (wiring.portAt(terminal) || wiring.net[terminal] === noNet) return;
    const placed = wiring.hierarchy.cellAt(terminal);
    const { type } = placed.cell;
    this.addFault(netNode[wiring.net[terminal]], branch);
    this.parts.set('blind', {
      shape: type.storage ? 'flop' : 'box',
      label: wiring.cellName(placed),
      type: shortTypeName(type.name),
      inputs: [{ wire: branch, name: this.pinName(terminal) }],
      outputs: [],
    });
  }

  private addFault(source: number, branch: string): void {
    const inputs = [{ wire: this.netName(source) }];
    this.sources.add(source);
    this.parts.set('fault', {
      shape: 'fault',
      label: this.stuck,
      inputs,
      outputs: [{ wire: branch }],
    });
  }

  /** The input pins to draw. A very wide gate shows only those that matter most. */
  private inputsOf(spot: number, pins: readonly Pin[], key: string): PartPin[] {
    const { chosen, onPath } = this.selection;
    const isFaulty = ({ edge }: Pin): boolean =>
      this.circuit.network.nodeCount + edge === this.cone.line;
    const rank = (pin: Pin): number =>
      isFaulty(pin) ? 0 : onPath.has(pin.source) ? 1 : chosen.has(pin.source) ? 2 : 3;
    const kept = new Set(pins.toSorted((a, b) => rank(a) - rank(b)).slice(0, mostPins));
    const inputs = pins
      .filter((pin) => kept.has(pin))
      .map((pin): PartPin => {
        const branch = isFaulty(pin) ? this.branch : undefined;
        if (branch !== undefined) this.addFault(pin.source, branch);
        this.sources.add(pin.source);
        return {
          wire: branch ?? this.netName(pin.source),
          name: this.pinName(pin.terminal),
          isSensitised: onPath.has(spot) && rank(pin) <= 1,
        };
      });
    if (kept.size === pins.length) return inputs;
    const wire = `more of ${key}`;
    const label = `+${counted(pins.length - kept.size, 'input')}`;
    this.parts.set(wire, { shape: 'fold', label, inputs: [], outputs: [{ wire }] });
    return [...inputs, { wire }];
  }

  private outputOf(spot: number, name?: string): PartPin {
    const net = this.circuit.nodeNet[spot];
    const isFaulty = this.branch === undefined && net === this.faults.netOf(this.fault);
    const note = this.selection.noteOf?.(net);
    return { wire: this.netName(spot), name, note, fault: isFaulty ? this.stuck : undefined };
  }

  private netName(spot: number): string {
    return this.circuit.wiring.netName(this.circuit.nodeNet[spot]);
  }

  private pinName(terminal: number | undefined): string | undefined {
    const { wiring } = this.circuit;
    if (terminal === undefined || wiring.portAt(terminal)) return undefined;
    const { cell, pin } = wiring.hierarchy.cellAt(terminal);
    return cell.type.origin === 'expression' ? undefined : cell.type.pins[pin].name;
  }
}

/** A cell that is one plain gate gets that gate's symbol, and any other a box. */
function shapeOf(
  { outputs, storage }: CellType,
  pinCount: number,
): { shape: Shape; isInverted?: boolean } {
  if (storage?.kind === 'flop') return { shape: 'flop' };
  if (storage || outputs.length !== 1 || outputs[0].enable) return { shape: 'box' };
  const { base, inverted } = literalOf(outputs[0].logic);
  if (base.kind === 'pin') return { shape: 'buffer', isInverted: inverted };
  if (!isGate(base) || base.operands.length !== pinCount) return { shape: 'box' };
  const operands = base.operands.map(literalOf);
  if (operands.some((operand) => operand.base.kind !== 'pin')) return { shape: 'box' };
  const flipped = operands.filter((operand) => operand.inverted).length;
  const isInverted = inverted !== base.inverted;
  if (flipped === 0) return { shape: base.kind, isInverted };
  // Libraries often write a NAND as an OR of complements.
  if (flipped < pinCount || base.kind === 'xor') return { shape: 'box' };
  return { shape: base.kind === 'and' ? 'or' : 'and', isInverted: !isInverted };
}
