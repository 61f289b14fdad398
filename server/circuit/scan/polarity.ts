// Where an inserted chain inverts. Tests may be written before the insertion, so both go by this.

import type { CellType } from '../../netlist/cell-type';
import { literalOf, state } from '../../netlist/logic';
import { scanPinsOf } from '../../netlist/scan-pins';
import type { ScanChain } from './plan';

/** A cell that stores the inverse of its data does so in a shift too, which saves an inverter. */
export function loadsInverse(type: CellType): boolean {
  const { base, inverted } = literalOf(type.storage?.next ?? state);
  return (
    scanPinsOf(type)?.inverts ?? (type.origin === 'library' && base.kind === 'pin' && inverted)
  );
}

/** The outputs that can pass a flop's bit down a chain. */
export function stateOutputsOf({
  outputs,
  pins,
}: CellType): { pin: number; isInverted: boolean }[] {
  return outputs
    .filter(
      ({ pin, logic, enable }) => !pins[pin].isInner && !enable && literalOf(logic).base === state,
    )
    .map(({ pin, logic }) => ({ pin, isInverted: literalOf(logic).inverted }));
}

/** A planned chain, with the inversions that it will have. */
export function withInversions(chain: ScanChain, typeOf: (cell: string) => CellType): ScanChain {
  const inverted: string[] = [];
  let parity = false;
  chain.cells.forEach((cell, at) => {
    const type = typeOf(cell);
    parity = parity !== loadsInverse(type);
    if (parity) inverted.push(cell);
    // Inside a cell of several bits, the next bit reads the state itself.
    const next = at + 1 < chain.cells.length ? typeOf(chain.cells[at + 1]) : undefined;
    const isInner = next?.pins[scanPinsOf(next)?.data ?? -1]?.isInner;
    if (!isInner && stateOutputsOf(type).every(({ isInverted }) => isInverted)) parity = !parity;
  });
  return { ...chain, inverted, invertsOut: parity };
}
