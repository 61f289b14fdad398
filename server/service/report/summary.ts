import type { Fact } from '../../base/table-text';
import { counted, grouped, listed } from '../../base/wording';
import type { CaptureLimit } from '../../circuit/capture';
import type { Circuit, InputRole } from '../../circuit/circuit';
import { statusOf } from '../../circuit/faults/fault';
import type { PlacedCell } from '../../circuit/hierarchy';
import type { TestResults } from '../../circuit/patterns/results';
import { type Analysis, difficultyOf, type FaultLimit } from '../../circuit/testability/analysis';
import { noTest } from '../../engines/simulate/grading';
import { isConstant } from '../../netlist/cell-type';
import { scanText } from './scan-facts';

const captureNotes: Record<CaptureLimit, string> = {
  gated: 'Behind a clock gate, which tests must open',
  'no-clock': 'Clocked by flops or logic, and not straight from a port',
  'late-edge': 'On the falling edge, so they read what the rising edge captured',
  'reset-from-logic': 'Set or cleared by other flops',
};

/** The rules of `scan --fix` that give a tester control of such flops. */
const captureFixes: Partial<Record<CaptureLimit, string>> = {
  'no-clock': 'divided-clock or data-clock',
  'reset-from-logic': 'logic-reset',
};

const keepsState = 'X at the start of a test, and keeping state within it';

export function portsWithRole({ inputRoles }: Circuit, wanted: InputRole): string[] {
  return [...inputRoles].flatMap(([port, role]) => (role === wanted ? [port.name] : []));
}

/** Counted after flattening. `cells` includes the flops, the latches and the physical cells. */
export type DesignSize = Record<
  'cells' | 'physical' | 'flops' | 'scanCells' | 'latches' | 'blackBoxes' | 'area',
  number
>;

const knownSizes = new WeakMap<Circuit, DesignSize>();

/** A report asks several times, and counting visits every cell. */
export function sizeOf(circuit: Circuit): DesignSize {
  if (!knownSizes.has(circuit)) knownSizes.set(circuit, countedSize(circuit));
  return knownSizes.get(circuit) as DesignSize;
}

function countedSize({ wiring, storage, latches }: Circuit): DesignSize {
  const size = {
    cells: 0,
    physical: 0,
    flops: storage.filter(({ kind }) => kind === 'flop').length,
    scanCells: 0,
    latches: latches.length,
    blackBoxes: 0,
    area: 0,
  };
  for (const { module } of wiring.hierarchy.scopes) {
    size.physical += module.physicalCells;
    for (const { type } of module.cells) {
      size.cells += Number(!isConstant(type) && !type.part?.index);
      size.scanCells += Number(type.isScanCell ?? false);
      size.blackBoxes += Number(type.origin === 'unknown');
      size.area += type.area ?? 0;
    }
  }
  return { ...size, cells: size.cells + size.physical };
}

function limitText({ isListed }: FaultLimit): string {
  const count = isListed.reduce((sum, flag) => sum + flag, 0);
  return `Only the ${grouped(count)} that are listed, of ${grouped(isListed.length)}`;
}

/** What was assumed, to be shown before any result: a wrong top or a missed flop should be plain at once. */
export function assumptionsOf({ circuit, scan, limit }: Analysis): Fact[] {
  const { design, wiring, flops, latches, loops, setup } = circuit;
  const size = sizeOf(circuit);
  const boxes = (size.blackBoxes > 0 ? wiring.hierarchy.scopes : []).flatMap((scope) =>
    scope.module.cells
      .filter(({ type }) => type.origin === 'unknown')
      .map((cell) => ({ scope, cell })),
  );
  const names = (placed: readonly PlacedCell[]): string =>
    listed(
      placed.slice(0, 3).map((cell) => wiring.cellName(cell)),
      3,
      placed.length,
    );
  const fixes = [...circuit.captureLimits.keys()].flatMap((limit) => captureFixes[limit] ?? []);
  const strays = setup.strayFlops?.size ? (scan.tracing?.strays ?? []) : [];
  const clocks = portsWithRole(circuit, 'clock');
  const unscanned = flops.filter((_, flop) => !scan.selection.scanned[flop]);
  const pads = circuit.pads.map(({ port }) => port.name);
  const furtherBits = [...flops, ...latches].filter(({ cell }) => cell.type.part?.index);
  const gates = size.cells - size.physical - size.flops - latches.length + furtherBits.length;
  const lacksCells =
    boxes.length > 0 &&
    design.libraries !== undefined &&
    design.problems.some(
      ({ rule, harmless }) => rule === 'unknown-gate' || (rule === 'library' && !harmless),
    );
  const facts: Fact[] = [
    ['Top', design.top.name],
    [
      'Size',
      `${counted(circuit.inputs.length, 'input')}, ${counted(circuit.outputs.length, 'output')}, ${counted(gates, lacksCells ? 'cell' : 'gate')}`,
    ],
    [
      'Cells',
      circuit.hasLibraryCells
        ? [
            `${grouped(size.cells)} in all`,
            size.physical > 0 && `${grouped(size.physical)} of them physical only`,
            size.area > 0 && `area ${grouped(Math.round(size.area))}`,
          ]
            .filter(Boolean)
            .join(', ')
        : '',
    ],
    [
      'Flops',
      lacksCells
        ? 'not known without the library'
        : flops.length > 0
          ? `${counted(flops.length, 'flop')}${size.scanCells > 0 ? ` (${counted(size.scanCells, 'scan cell')})` : ''}, ${scanText(scan)}`
          : boxes.length > 0
            ? 'none outside the black boxes'
            : 'none, so no scan is needed',
    ],
    ['Unscanned', unscanned.length > 0 ? `${names(unscanned)}: ${keepsState}` : ''],
    ['Off chain', strays.length > 0 ? `${names(strays)}: ${keepsState}` : ''],
    [
      'Clocks',
      listed(clocks, 6) + (clocks.length > 1 ? ': each cycle pulses any of them, or none' : ''),
    ],
    [
      'Resets',
      listed(
        circuit.resets.map(({ name }) => name),
        6,
      ),
    ],
    [
      'Held',
      listed(
        Object.entries(setup.hold ?? {}).map(([name, value]) => `${name}=${value}`),
        6,
      ),
    ],
    ['Power', listed(portsWithRole(circuit, 'power'), 6)],
    ['Latches', latches.length > 0 ? `${names(latches)}: ${keepsState}` : ''],
    ['Black boxes', boxes.length > 0 ? `${names(boxes)}: outputs unknown, inputs unseen` : ''],
    ['Loops', loops.length > 0 ? `${counted(loops.length, 'loop')} of gates, taken as X` : ''],
    [
      'Pads',
      pads.length > 0 ? `${listed(pads, 3)}: tests drive them while the design does not` : '',
    ],
    ['Buses', circuit.network.constraint >= 0 ? 'No test lets three-state drivers fight' : ''],
    ...[...circuit.captureLimits].map(([limit, limited]): Fact => [
      counted(limited.length, 'flop'),
      `${captureNotes[limit]}: ${names(limited)}`,
    ]),
    [
      'Note',
      fixes.length > 0
        ? `'scan -o' gives the tester control of these flops, and so does 'scan --fix' with ${fixes.join(', and ')}.`
        : '',
    ],
    [
      'Note',
      setup.idealClock && flops.length > 0
        ? 'Every flop is taken to get the test clock at the same instant.'
        : '',
    ],
    ['Faults', limit ? limitText(limit) : ''],
    ...design.assumptions.map((text): Fact => ['Note', text]),
  ];
  return facts.filter(([, text]) => text);
}

/** The hardest first, among the nets that can be both set and observed. */
export function hardestNets(analysis: Analysis, count: number): number[] {
  const ranked = analysis
    .dataNets()
    .map((net) => ({ net, difficulty: difficultyOf(analysis.scoapOf(net)) }));
  return ranked
    .filter(({ difficulty }) => difficulty < Infinity)
    .sort((a, b) => b.difficulty - a.difficulty)
    .slice(0, count)
    .map(({ net }) => net);
}

/** Entry t is the number of faults that the first t tests detect; entry 0 is the chain test's. */
export function coverageCurve({ tests, faults, verdicts, firstTest }: TestResults): number[] {
  const curve = Array<number>(tests.length + 1).fill(0);
  verdicts.forEach((verdict, faultClass) => {
    const test = firstTest[faultClass];
    if (statusOf(verdict) === 'detected')
      curve[test === noTest ? 0 : test + 1] += faults.classSize[faultClass];
  });
  for (let test = 1; test < curve.length; test++) curve[test] += curve[test - 1];
  return curve;
}

/** RTL, headers and testbenches share the language with netlists, and are other extensions' business. */
export function isNetlist({ design, circuit }: Analysis): boolean {
  if (design.format !== 'verilog') return true;
  if (design.rtl) return false;
  const hasGates = design.modules.some(({ cells }) =>
    cells.some(({ type }) => type.origin === 'primitive' || type.origin === 'library'),
  );
  if (hasGates || design.problems.some(({ rule }) => rule === 'too-large')) return true;
  // A module that only wires up others is RTL, unless they look like the cells of a missing library.
  const { undefinedCells } = design;
  return (
    circuit.network.observed.length > 0 &&
    (undefinedCells.length === 0 || undefinedCells.some(({ looksLikeGate }) => looksLikeGate))
  );
}
