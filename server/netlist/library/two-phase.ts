import type { CellType } from '../cell-type';
import { not, pin, state } from '../logic';
import type { LibraryCell } from '../cell-library';

export const twoPhaseCells = { 'two-port': 'stuckat_two_port', lssd: 'stuckat_lssd' } as const;

/**
 * The two-port and LSSD cells that scan insertion writes. While their scan pins are idle, each is a
 * flop on the rising edge of CK, which R clears and S sets. With `_n`, it is the falling edge.
 */
export function twoPhaseCell(name: string): LibraryCell | undefined {
  const base = name.replace(/_n$/, '');
  const isLssd = base === twoPhaseCells.lssd;
  if (!isLssd && base !== twoPhaseCells['two-port']) return undefined;
  const type: CellType = {
    name,
    origin: 'module',
    pins: ['Q', 'CK', 'D', 'R', 'S', 'SI', 'A', 'B', ...(isLssd ? ['SE'] : [])].map((label) => ({
      name: label,
      direction: label === 'Q' ? 'output' : 'input',
    })),
    outputs: [{ pin: 0, logic: state }],
    storage: {
      kind: 'flop',
      clock: base === name ? pin(1) : not(pin(1)),
      next: pin(2),
      clear: pin(3),
      preset: pin(4),
    },
    isScanCell: true,
    shiftPins: { data: 5, master: 6, slave: 7, enable: isLssd ? 8 : undefined },
  };
  return { kind: 'logic', type, powerPins: [] };
}
