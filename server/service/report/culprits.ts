// The things in a design, or in its test set-up, that can leave a fault without a test.
import { membersOf, sizeOf } from '../../base/groups';
import type { Circuit } from '../../circuit/circuit';
import type { PlacedCell } from '../../circuit/hierarchy';
import { evaluateNetwork, Op, sourceOf } from '../../circuit/network';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import type { ScanView } from '../../circuit/scan/view';
import type { PortBit } from '../../circuit/wiring';
import { noNet } from '../../netlist/design';
import { Marks } from './blame';

/** Each kind, and what in the netlist it is. */
export const culpritForms = {
  'held-port': 'port',
  'bus-contention': 'net',
  'black-box': 'cell',
  loop: 'net',
  'undriven-net': 'net',
  'conflicting-drivers': 'net',
  'parallel-drivers': 'net',
  'open-input': 'pin',
  'floating-bus': 'net',
  pad: 'port',
  'clock-as-data': 'port',
  latch: 'cell',
  'unscanned-flop': 'cell',
  'off-chain-flop': 'cell',
  'unclean-clock': 'cell',
  'late-edge': 'cell',
  'logic-reset': 'cell',
  'control-pin': 'cell',
  'scan-enable': 'port',
  'held-inputs': 'port',
  'masked-outputs': 'port',
  launch: 'fault',
  model: 'fault',
  'set-up': 'fault',
} as const;
export type CulpritKind = keyof typeof culpritForms;

export interface Culprit {
  readonly kind: CulpritKind;
  /** A net or a fault; or else a terminal, which for a cell is its first. */
  readonly index: number;
}

const limitKinds = {
  gated: undefined,
  'no-clock': 'unclean-clock',
  'late-edge': 'late-edge',
  'reset-from-logic': 'logic-reset',
} as const;

/** Numbers the culprits of a design. Each method marks those of some kinds on its network. */
export class Culprits {
  readonly all: Culprit[] = [];
  private readonly circuit: Circuit;
  private readonly numbers = new Map<CulpritKind, Map<number, number>>();

  constructor(
    private readonly scan: ScanView,
    private readonly scanned: Uint8Array,
  ) {
    this.circuit = scan.circuit;
  }

  numberOf(kind: CulpritKind, index: number): number {
    const known = this.numbers.get(kind) ?? new Map<number, number>();
    this.numbers.set(kind, known);
    if (!known.has(index)) known.set(index, this.all.push({ kind, index }) - 1);
    return known.get(index) as number;
  }

  /** The held ports, and the buses whose drivers may not fight. */
  constraints(marks: Marks): void {
    const { inputRoles, terminalLine, network, buses, netNode } = this.circuit;
    for (const [port, role] of inputRoles)
      if (role === 'held')
        this.markPort(
          marks,
          'held-port',
          port,
          +(network.op[terminalLine[port.terminal]] === Op.One),
        );
    for (const { net } of buses)
      marks.neighbours.push({ node: netNode[net], culprit: this.numberOf('bus-contention', net) });
  }

  /** The three-state nets and pads, which a fault can leave without a driver, or with two. */
  floats(marks: Marks): void {
    const { wiring, netNode, pads } = this.circuit;
    const padAt = new Map(pads.map(({ port }) => [wiring.net[port.terminal], port]));
    for (const scope of wiring.hierarchy.scopes)
      for (const cell of scope.module.cells)
        for (const { pin, enable } of cell.type.outputs) {
          const net = enable ? wiring.net[scope.pinBase + cell.firstPin + pin] : noNet;
          if (net === noNet) continue;
          const pad = padAt.get(net);
          const culprit = pad
            ? this.numberOf('pad', pad.terminal)
            : this.numberOf('floating-bus', net);
          marks.neighbours.push({ node: netNode[net], culprit });
        }
  }

  /** All that is X however many cycles a test has. */
  unknowns(marks: Marks): void {
    const { wiring, loops, conflicts, gangs, netNode } = this.circuit;
    const markNet = (kind: CulpritKind, net: number, named = net): void =>
      void marks.sources.push({ node: netNode[net], culprit: this.numberOf(kind, named) });
    for (const scope of wiring.hierarchy.scopes)
      for (const cell of scope.module.cells)
        if (cell.type.origin === 'unknown') this.markCell(marks, 'black-box', { scope, cell });
    this.floats(marks);
    for (const nets of loops)
      for (const net of nets) {
        const named = nets.find((member) => wiring.signalOf(member)) ?? nets[0];
        markNet('loop', net, named);
        marks.sinks.push({ line: netNode[net], culprit: this.numberOf('loop', named) });
      }
    for (const net of conflicts) {
      markNet('conflicting-drivers', net);
      const culprit = this.numberOf('conflicting-drivers', net);
      for (const driver of membersOf(wiring.drivers, net))
        marks.sinks.push({ line: this.circuit.terminalLine[driver], culprit });
    }
    // What comes before all drivers of a gang is still seen, so they hide only their own pins.
    for (const net of gangs) {
      const culprit = this.numberOf('parallel-drivers', net);
      for (const driver of membersOf(wiring.drivers, net))
        marks.neighbours.push({ node: this.circuit.terminalLine[driver], culprit });
    }
    for (let net = 0; net < netNode.length; net++)
      if (sizeOf(wiring.drivers, net) === 0 && sizeOf(wiring.readers, net) > 0)
        markNet('undriven-net', net);
    this.openInputs(marks);
  }

  /** The flops that no load reaches. */
  unscanned(marks: Marks): void {
    const { flops, storage } = this.circuit;
    flops.forEach((flop, at) => this.scanned[at] || this.markCell(marks, 'unscanned-flop', flop));
    const kept = new Set(flops);
    for (const cell of storage)
      if (cell.kind === 'flop' && !kept.has(cell)) this.markCell(marks, 'off-chain-flop', cell);
  }

  /** The latches that can close, and the flops whose clock or reset races. */
  timing(marks: Marks): void {
    const { latches, captureLimits, network } = this.circuit;
    const constants = latches.length > 0 ? evaluateNetwork(network) : [];
    for (const latch of latches)
      if (constants[latch.clock ?? -1] !== 1) this.markCell(marks, 'latch', latch);
    for (const [limit, flops] of captureLimits) {
      const kind = limitKinds[limit];
      // A load still sets such a flop, so only what it captures is lost.
      for (const flop of flops) if (kind) this.markCell(marks, kind, flop, false);
    }
  }

  /** The clock, set and clear pins of every flop and latch. */
  controlPins(marks: Marks): void {
    for (const { scope, cell, clock, clear, preset } of this.circuit.storage)
      for (const line of [clock, clear, preset])
        if (line !== undefined)
          marks.sinks.push({
            line,
            culprit: this.numberOf('control-pin', scope.pinBase + cell.firstPin),
          });
  }

  clocks(marks: Marks): void {
    for (const [port, role] of this.circuit.inputRoles)
      if (role === 'clock') this.markPort(marks, 'clock-as-data', port);
  }

  /** What a tester cannot do in the cycle that it applies at speed. */
  atSpeed(marks: Marks, { maskOutputs }: ModelOptions): void {
    const { tracing } = this.scan;
    for (const [port, shifting] of tracing?.chains.length ? tracing.mode.enables : [])
      this.markPort(marks, 'scan-enable', port, shifting ^ 1);
    for (const { terminal } of maskOutputs ? this.circuit.outputs : [])
      marks.sinks.push({
        line: this.circuit.terminalLine[terminal],
        culprit: this.numberOf('masked-outputs', terminal),
      });
  }

  steadyInputs(marks: Marks, { holdInputs }: ModelOptions): void {
    for (const port of holdInputs ? this.circuit.inputs : [])
      this.markPort(marks, 'held-inputs', port);
  }

  private openInputs(marks: Marks): void {
    const { wiring, network, terminalLine } = this.circuit;
    for (let terminal = 0; terminal < wiring.hierarchy.pinCount; terminal++) {
      if (wiring.net[terminal] !== noNet || wiring.drives[terminal]) continue;
      if (wiring.hierarchy.cellAt(terminal).cell.type.origin === 'unknown') continue;
      const node = sourceOf(network, terminalLine[terminal]);
      marks.sources.push({ node, culprit: this.numberOf('open-input', terminal) });
    }
  }

  private markPort(marks: Marks, kind: CulpritKind, { terminal }: PortBit, level?: number): void {
    const node = this.circuit.terminalLine[terminal];
    marks.sources.push({ node, culprit: this.numberOf(kind, terminal), level });
  }

  private markCell(
    marks: Marks,
    kind: CulpritKind,
    { scope, cell }: PlacedCell,
    spoilsOutputs = true,
  ): void {
    const { wiring, terminalLine } = this.circuit;
    const first = scope.pinBase + cell.firstPin;
    for (let terminal = first; terminal < first + cell.type.pins.length; terminal++) {
      const [line, culprit] = [terminalLine[terminal], this.numberOf(kind, first)];
      if (!wiring.drives[terminal]) marks.sinks.push({ line, culprit });
      else (spoilsOutputs ? marks.sources : marks.neighbours).push({ node: line, culprit });
    }
  }
}
