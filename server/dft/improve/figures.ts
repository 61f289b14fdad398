import { grouped } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import { coverageOf, rateText, type Tally } from '../../circuit/faults/coverage';
import { Verdict } from '../../circuit/faults/fault';
import { cycleCount, type TestResults } from '../../circuit/patterns/results';
import { designArea } from '../../circuit/scan/area';
import type { Analysis } from '../../circuit/testability/analysis';
import { isConstant } from '../../netlist/cell-type';
import type { Comparison } from './fix';
import { placedCells } from './open-logic';

export interface Figures extends Tally {
  readonly area: number;
  readonly cells: number;
  readonly pins: number;
  readonly redundantFaults: number;
  readonly tests: number;
  /** Of all tests together, without shifting. */
  readonly cycles: number;
  readonly wasStopped: boolean;
}

export type AreaUnit = 'library' | 'gate equivalents';

const cellTypesOf = (circuit: Circuit): { area?: number }[] =>
  Array.from(placedCells(circuit), ({ cell }) => cell.type).filter((type) => !isConstant(type));

/** The library's areas count only if every cell has one. */
export const areaUnitOf = (...circuits: Circuit[]): AreaUnit =>
  circuits.every((circuit) => cellTypesOf(circuit).every(({ area }) => area !== undefined))
    ? 'library'
    : 'gate equivalents';

export function figuresOf(
  { circuit, faults }: Analysis,
  { verdicts, tests, wasStopped }: TestResults,
  unit: AreaUnit,
): Figures {
  const types = cellTypesOf(circuit);
  const area =
    unit === 'library'
      ? types.reduce((sum, type) => sum + (type.area ?? 0), 0)
      : designArea(circuit);
  const { faults: counts, codes, coverage } = coverageOf(faults, verdicts);
  return {
    area: Math.round(10 * area) / 10,
    cells: types.length,
    pins: circuit.wiring.ports.length,
    faults: counts,
    codes,
    coverage,
    redundantFaults: faults.classSize.reduce(
      (sum, size, faultClass) => sum + (verdicts[faultClass] === Verdict.Redundant ? size : 0),
      0,
    ),
    tests: tests.length,
    cycles: cycleCount({ tests }),
    wasStopped,
  };
}

export function comparisonsOf(before: Figures, after: Figures, unit: AreaUnit): Comparison[] {
  const row = (label: string, text: (figures: Figures) => string): Comparison => [
    label,
    text(before),
    text(after),
  ];
  const hasSequences = [before, after].some(({ tests, cycles }) => cycles > tests);
  return [
    row(unit === 'library' ? 'Area' : 'Area in gates', ({ area }) => grouped(Math.round(area))),
    row('Cells', ({ cells }) => grouped(cells)),
    row('Pins', ({ pins }) => grouped(pins)),
    row('Test coverage', ({ coverage }) => rateText(coverage.test)),
    row('Fault coverage', ({ coverage }) => rateText(coverage.fault)),
    row('Untestable faults', ({ faults }) => grouped(faults.untestable)),
    hasSequences
      ? row('Test cycles', ({ cycles }) => grouped(cycles))
      : row('Tests', ({ tests }) => grouped(tests)),
  ];
}
