// The faults of one scan cell that break its chain, with their pins and their names.
import type { Circuit } from '../../circuit/circuit';
import type { StorageCell } from '../../circuit/expansion';
import { type LineFault, stuckAt } from '../../circuit/faults/fault';
import { faninOf, inversionOf } from '../../circuit/network';
import { scanPinsOf } from '../../netlist/scan-pins';
import { outputNodesOf } from '../../circuit/store-outputs';
import { noNet } from '../../netlist/design';
import { literalOf, zero } from '../../netlist/logic';
import type { Span } from '../../netlist/source';

/** Flops from scan-in to scan-out, each with 1 if it holds the inverse of the bit shifted in. */
export type ChainCells = readonly (readonly [flop: number, inverts: number])[];

export interface ChainFault {
  /** What is stuck: the cell's output, its scan-in pin, its scan enable (off), or its clock. */
  readonly kind: 'cell' | 'scan-in' | 'scan-enable' | 'clock';
  readonly chain: number;
  readonly place: number;
  readonly flop: number;
  /** The level that is stuck in the cell or at its scan-in, or the state in which it powers up. */
  readonly value: number;
}

const terminalOf = ({ scope, cell }: StorageCell, pin: number): number =>
  scope.pinBase + cell.firstPin + pin;

/** The input pin of the fault and the level that it is stuck at, if the cell has such a pin. */
function pinOf(
  { flops }: Circuit,
  { kind, flop, value }: ChainFault,
): { pin: number; level: number } | undefined {
  const { type } = flops[flop].cell;
  const pins = scanPinsOf(type);
  if (kind === 'scan-enable') return pins && { pin: pins.enable, level: pins.level ^ 1 };
  const data = pins?.data ?? type.shiftPins?.data;
  if (kind === 'scan-in')
    return data === undefined
      ? undefined
      : { pin: data, level: value ^ Number(pins?.inverts ?? false) };
  const { base } = literalOf(type.storage?.clock ?? zero);
  return kind === 'clock' && base.kind === 'pin' ? { pin: base.pin, level: 0 } : undefined;
}

function stuckOutput(circuit: Circuit, { flop, value }: ChainFault): LineFault | undefined {
  const { network, wiring, terminalLine, flops } = circuit;
  const terminal = flops[flop].cell.type.pins
    .map((_, pin) => terminalOf(flops[flop], pin))
    .find((at) => wiring.drives[at] && wiring.net[at] !== noNet);
  if (terminal === undefined) return undefined;
  const shown = new Map(outputNodesOf(network, flops[flop]));
  let [node, level] = [terminalLine[terminal], value];
  for (; !shown.has(node) && faninOf(network, node).length === 1; node = faninOf(network, node)[0])
    level ^= inversionOf(network.op[node]);
  const inverts = shown.get(node);
  return inverts === undefined ? undefined : stuckAt(terminalLine[terminal], level ^ inverts);
}

/** How the fault acts between shifts. A chain that is only planned has no scan pins to act on. */
export function lineFaultOf(circuit: Circuit, fault: ChainFault): LineFault | undefined {
  if (fault.kind === 'cell') return stuckOutput(circuit, fault);
  const found = pinOf(circuit, fault);
  const cell = circuit.flops[fault.flop];
  return found && stuckAt(circuit.terminalLine[terminalOf(cell, found.pin)], found.level);
}

/** A pin of a library cell has its usual name. A clock is as dead at either level. */
export function namesOf(circuit: Circuit, fault: ChainFault): { name: string; span: Span }[] {
  const { wiring, flops, hasLibraryCells } = circuit;
  const { kind, flop, value } = fault;
  const cell = flops[flop];
  const found = hasLibraryCells ? pinOf(circuit, fault) : undefined;
  if (found)
    return (kind === 'clock' ? [0, 1] : [found.level]).map((level) => ({
      name: `${wiring.pinName(terminalOf(cell, found.pin))} sa${level}`,
      span: wiring.terminalSpan(terminalOf(cell, found.pin)),
    }));
  const words = {
    cell: `scan cell sa${value}`,
    'scan-in': `scan-in sa${value}`,
    'scan-enable': 'scan enable off',
    clock: 'clock stuck',
  };
  return [{ name: `${wiring.cellName(cell)} ${words[kind]}`, span: cell.cell }];
}
