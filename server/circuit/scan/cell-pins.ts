import { membersOf } from '../../base/groups';
import type { Circuit } from '../circuit';
import type { StorageCell } from '../expansion';
import { sourceOf } from '../network';
import type { Wiring } from '../wiring';

/** The node that arrives at an input pin of a cell. */
export function nodeAtPin(circuit: Circuit, { scope, cell }: StorageCell, pin: number): number {
  return sourceOf(circuit.network, circuit.terminalLine[scope.pinBase + cell.firstPin + pin]);
}

/** The pin as the user wrote it. That is another terminal only for a pin that the bits of one cell share. */
export function writtenTerminal(wiring: Wiring, terminal: number): number {
  if (wiring.portAt(terminal) || wiring.drives[terminal]) return terminal;
  const { cell, pin } = wiring.hierarchy.cellAt(terminal);
  const { name, isInner } = cell.type.pins[pin];
  if (!isInner) return terminal;
  const [driver] = membersOf(wiring.drivers, wiring.net[terminal]);
  const source = wiring.hierarchy.cellAt(driver);
  const written = source.cell.type.pins.findIndex(
    (other) => other.name === name && other.direction === 'input' && !other.isInner,
  );
  return written < 0 ? terminal : driver - source.pin + written;
}
