import { InputError } from '../../../base/errors';
import { quoted } from '../../../base/wording';
import type { Circuit, InputRole } from '../../../circuit/circuit';
import { sourceOf } from '../../../circuit/network';
import { extrasFor, pulsedPortsOf, pulsesOf } from '../../../circuit/patterns/pulses';
import type { CycleExtras } from '../../../circuit/patterns/sequence';
import type { ScanView } from '../../../circuit/scan/view';
import { X } from '../../../netlist/logic';
import { speller } from '../common/table';

/**
 * One signal of a pattern file. `slot` is its index among the PIs and PPIs, or among the POs and
 * PPOs, the pulsed ports or the pads, or -1 if its bits are ignored. The bits of a held port are
 * checked against `held`.
 */
export interface Column {
  readonly name: string;
  readonly slot: number;
  readonly held?: number;
}

export type Place = () => string;
export type Part = 'in' | 'load' | 'out' | 'unload' | 'pulse' | 'drive';

/** What a file gives for one column of the parts `pulse` and `drive`. */
export interface Mark {
  readonly column: Column;
  readonly bit: string;
  readonly place: Place;
}

const nounOf: Record<Part, string> = {
  in: 'input',
  out: 'output',
  load: 'flop',
  unload: 'flop',
  pulse: 'input',
  drive: 'three-state inout',
};

export const errorAt = (place: Place, message: string): InputError =>
  new InputError(`${place()}: ${message}`);

/** The tests give a held port the other level. */
export class HeldPortError extends InputError {}

/** The circuit's signals by name, for the readers of test files. */
export class Signals {
  readonly circuit: Circuit;
  private readonly inputs = new Map<string, Column & { role: InputRole }>();
  private readonly outputs: Map<string, number>;
  private readonly blank: Uint8Array;
  private respell: ((name: string) => string) | undefined;

  constructor(readonly view: ScanView) {
    const { inputs, outputs, inputRoles, network, terminalLine } = (this.circuit = view.circuit);
    const slots = new Map(inputs.map((port, slot) => [port, slot]));
    this.outputs = new Map(outputs.map(({ name }, slot) => [name, slot]));
    this.blank = new Uint8Array(network.controls.length).fill(X);
    for (const [port, role] of inputRoles) {
      const { name } = port;
      const slot = slots.get(port) ?? -1;
      // A clock or a supply has no bit in our tests, but other tools list them.
      this.inputs.set(name, {
        name,
        slot,
        role,
        held: role === 'held' ? network.op[terminalLine[port.terminal]] & 1 : undefined,
      });
      const shifting = view.tracing?.mode.enables.get(port);
      if (role === 'clock') this.blank[slot] = 1;
      else if (shifting !== undefined) this.blank[slot] = shifting ^ 1;
    }
  }

  /** Unless a file says otherwise, every clock pulses and scan is off. */
  newPattern(): Uint8Array {
    return this.blank.slice();
  }

  newResponse(): Uint8Array {
    return new Uint8Array(this.circuit.network.observed.length).fill(X);
  }

  roleOf(input: string): InputRole | undefined {
    return this.inputs.get(input)?.role;
  }

  find(part: Part, name: string): Column | undefined {
    if (part === 'in') return this.inputs.get(name);
    if (part === 'pulse') {
      const slot = pulsedPortsOf(this.circuit).findIndex((port) => port.name === name);
      return slot >= 0 || this.inputs.has(name) ? { name, slot } : undefined;
    }
    if (part === 'drive') {
      const slot = this.circuit.pads.findIndex(({ port }) => port.name === name);
      return slot >= 0 ? { name, slot } : undefined;
    }
    const index = part === 'out' ? this.outputs.get(name) : this.view.indexOf(name);
    const first = part === 'out' ? 0 : this.circuit[part === 'load' ? 'inputs' : 'outputs'].length;
    return index === undefined ? undefined : { name, slot: first + index };
  }

  /** The netlist's own spelling of a name, where just one differs from it only by letter case. */
  spelled(name: string): string {
    if ((['pulse', 'out', 'load'] as const).some((part) => this.find(part, name))) return name;
    this.respell ??= speller([
      ...this.inputs.keys(),
      ...this.outputs.keys(),
      ...[...pulsedPortsOf(this.circuit), ...this.all('load')].map((known) => known.name),
    ]);
    return this.respell(name);
  }

  /**
   * The column for a name, in the first of `parts` that has the name and has not `taken` it yet.
   */
  column(parts: readonly Part[], name: string, place: Place, taken: Set<string>): Column {
    const fitting = parts.filter((part) => this.find(part, name));
    const part = fitting.find((candidate) => !taken.has(`${candidate} ${name}`));
    if (part) return (taken.add(`${part} ${name}`), this.find(part, name) as Column);
    const captured =
      parts.length > 1 && parts.includes('unload') ? this.captureOf(name) : undefined;
    if (captured) return captured;
    const nouns = [...new Set(parts.map((known) => nounOf[known]))];
    throw errorAt(
      place,
      fitting.length > 0
        ? `${quoted(name)} is listed twice.`
        : `The netlist has no ${nouns.join(' or ')} ${quoted(name)}. Are these tests for another design?`,
    );
  }

  /** A cycle's pulses and drives. A port without a mark does what it would in any cycle. */
  extrasOf(pattern: Uint8Array, pulse: readonly Mark[], drive: readonly Mark[]): CycleExtras {
    if (pulse.length + drive.length === 0) return {};
    const { circuit } = this;
    const pulses = pulsesOf(circuit, { pattern });
    for (const { column, bit, place } of pulse) {
      const { name, slot } = column;
      if (bit !== '0' && bit !== '1')
        throw errorAt(place, `${name} is given ${quoted(bit)}. A pulse is 0 or 1.`);
      if (slot >= 0) pulses[slot] = Number(bit);
      else if (bit === '1')
        throw errorAt(
          place,
          `${name} is pulsed, but it ${this.roleOf(name) === 'held' ? 'is held' : 'is no clock, set, clear or latch gate of this netlist'}.`,
        );
    }
    const drives = new Uint8Array(circuit.pads.length).fill(X);
    for (const { column, bit, place } of drive) {
      if (!/^[01zZ]$/.test(bit))
        throw errorAt(place, `${column.name} is given ${quoted(bit)}. A drive is 0, 1 or Z.`);
      if (bit === '0' || bit === '1') drives[column.slot] = Number(bit);
    }
    return extrasFor(circuit, pattern, pulses, drives);
  }

  /** All the columns of a part, in the circuit's order. */
  all(part: Part): Column[] {
    const { inputs, outputs, flops } = this.circuit;
    const names =
      part === 'in' || part === 'out'
        ? (part === 'in' ? inputs : outputs).map(({ name }) => name)
        : flops.map((flop) => this.view.nameOf(flop));
    return names.map((name) => this.find(part, name) as Column);
  }

  /** By flop: 1 if one of these columns loads it. */
  scannedIn(columns: readonly Column[]): Uint8Array {
    const scanned = new Uint8Array(this.circuit.flops.length);
    for (const { slot } of columns)
      if (slot >= this.circuit.inputs.length) scanned[slot - this.circuit.inputs.length] = 1;
    return scanned;
  }

  /** Tools that know no flops list the net at a flop's data pin as an output. */
  captureOf(name: string): Column | undefined {
    const { flops, outputs, network, wiring, nodeNet } = this.circuit;
    const flop = flops.findIndex(({ next }) => {
      const net = nodeNet[sourceOf(network, network.nodeCount + network.faninStart[next])];
      return net >= 0 && wiring.netName(net) === name;
    });
    return flop < 0 ? undefined : { name, slot: outputs.length + flop };
  }
}

/** Writes one bit for each column into `values`. The caller has checked the number of bits. */
export function putBits(
  bits: ArrayLike<string>,
  columns: readonly Column[],
  values: Uint8Array,
  place: (position: number) => string,
): void {
  for (let position = 0; position < columns.length; position++) {
    const bit = bits[position];
    const { slot, held, name } = columns[position];
    const value = bit === '0' ? 0 : bit === '1' ? 1 : bit === 'X' || bit === 'x' ? X : -1;
    if (value < 0)
      throw errorAt(() => place(position), `${name} is given ${quoted(bit)}. A bit is 0, 1 or X.`);
    if (held !== undefined && value === (held ^ 1))
      throw new HeldPortError(
        `${place(position)}: ${name} is given ${bit}, but it is held at ${held}.`,
      );
    if (slot >= 0) values[slot] = value;
  }
}
