import { type Cell, type Module, noNet } from '../../netlist/design';

/** Two gates of one module that compute the same thing from the same nets. */
export interface Duplicate {
  readonly original: Cell;
  readonly copy: Cell;
}

/**
 * The order of a primitive gate's inputs does not matter. Buffers and inverters are left out, since
 * copies of them are how a net gets its drive; so are flops and three-state drivers.
 */
export function* duplicatesIn(module: Module): Generator<Duplicate> {
  const byHash = new Map<number, Cell[]>();
  for (const cell of module.cells) {
    const { storage, origin, outputs, pins } = cell.type;
    if (storage || origin === 'unknown' || outputs.length === 0) continue;
    if (pins.length - outputs.length < 2 || outputs.some(({ enable }) => enable)) continue;
    const inputs = inputsOf(module, cell);
    if (inputs.includes(noNet)) continue;
    const hash = inputs.reduce((sum, net) => (Math.imul(sum, 0x9e3779b1) + net) & 0x3fffffff, 1);
    const alike = byHash.get(hash);
    const original = alike?.find(
      (other) =>
        other.type === cell.type && inputsOf(module, other).every((net, at) => net === inputs[at]),
    );
    if (original) yield { original, copy: cell };
    else if (alike) alike.push(cell);
    else byHash.set(hash, [cell]);
  }
}

function inputsOf({ pinNet }: Module, { type, firstPin }: Cell): number[] {
  const nets: number[] = [];
  for (let pin = 0; pin < type.pins.length; pin++)
    if (type.pins[pin].direction === 'input') nets.push(pinNet[firstPin + pin]);
  return type.origin === 'primitive' ? nets.sort((a, b) => a - b) : nets;
}
