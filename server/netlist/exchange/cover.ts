import { type CellType, constantType, expressionType, gateNamed } from '../cell-type';
import { combine, type Logic, not, one, pin } from '../logic';

const onesIn = (cube: string): number => cube.replaceAll(/[^1]/g, '').length;

/** The plain gate that a cover spells, if it spells one. Gates have fewer classes of faults than a sum of products. */
function gateOf(cubes: readonly string[], width: number, isOn: boolean): string | undefined {
  const literals = cubes.join('').replaceAll('-', '');
  const level = literals[0];
  if (literals === level.repeat(width)) {
    if (width === 1) return (level === '1') === isOn ? 'BUF' : 'NOT';
    if (cubes.length === 1) return (level === '1' ? ['NAND', 'AND'] : ['OR', 'NOR'])[+isOn];
    const columns = new Set(cubes.map((cube) => cube.indexOf(level)));
    if (cubes.length === width && columns.size === width && !columns.has(-1))
      return (level === '1' ? ['NOR', 'OR'] : ['AND', 'NAND'])[+isOn];
  }
  const isOdd = onesIn(cubes[0]) % 2 === 1;
  const isParity =
    cubes.length === 2 ** (width - 1) &&
    literals.length === cubes.length * width &&
    cubes.every((cube) => (onesIn(cube) % 2 === 1) === isOdd);
  return isParity ? (isOdd === isOn ? 'XOR' : 'XNOR') : undefined;
}

/** The cell for rows such as `1-0`, which list where the output is 1 or, unless `isOn`, 0. */
export function coverType(rows: readonly string[], width: number, isOn: boolean): CellType {
  const cubes = [...new Set(rows)];
  const isAlways = cubes.some((cube) => !/[01]/.test(cube));
  if (width === 0) return constantType(isAlways === isOn ? 1 : 0);
  const gate = cubes.length > 0 && !isAlways ? gateOf(cubes, width, isOn) : undefined;
  if (gate) return gateNamed(gate, width);
  const inputs = Array.from({ length: width }, (_, at) => pin(at + 1));
  const literals: Record<string, Logic[]> = { 0: inputs.map(not), 1: inputs };
  const product = (cube: string): Logic =>
    combine(
      'and',
      [...cube].flatMap((mark, at) => literals[mark]?.[at] ?? []),
    );
  const sum = isAlways ? one : combine('or', cubes.map(product));
  return expressionType('table', width, isOn ? sum : not(sum));
}
