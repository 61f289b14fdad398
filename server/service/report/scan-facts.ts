import type { Fact } from '../../base/table-text';
import { counted, grouped } from '../../base/wording';
import { distance } from '../../circuit/scan/ordering';
import { longestChain, type ScanPlan, testCycles } from '../../circuit/scan/plan';
import type { Placement } from '../../circuit/scan/planning';
import type { ScanView } from '../../circuit/scan/view';

/** Which flops are scanned, and why those. */
export function scanText(view: ScanView): string {
  const { selection, setup, usesExisting, tracing } = view;
  const count = selection.scanned.reduce((sum, flag) => sum + flag, 0);
  if (selection.refusal) return 'with a choice of scan that cannot be met';
  if (usesExisting)
    return `${count < selection.scanned.length ? grouped(count) : 'all'} on its ${counted(tracing?.chains.length ?? 0, 'scan chain')}`;
  if (count === 0 && setup.scan === 'none') return 'without scan';
  if (count === selection.scanned.length && selection.lowerBound === undefined)
    return 'under full scan';
  if (selection.lowerBound === undefined) return `${grouped(count)} of them scanned`;
  const goal =
    `${setup.scan as string}${setup.keepSelfLoops && setup.scan === 'acyclic' ? ' but for self-loops' : ''}`.replace(
      '-b',
      ' b',
    );
  const bound = selection.isExact
    ? 'no fewer can'
    : `it takes at least ${grouped(selection.lowerBound)}`;
  return `${grouped(count)} of them scanned, which makes it ${goal}; ${bound}`;
}

/** `loads` is the number of times that the tests shift, if there are tests. */
export function planFacts(plan: ScanPlan, loads?: number, placement?: Placement): Fact[] {
  const { chains } = plan;
  if (chains.length === 0) return [];
  const shift = longestChain(plan);
  const shortest = chains.reduce((least, { cells }) => Math.min(least, cells.length), shift);
  const lengths =
    shortest === shift ? '' : `${grouped(shortest)} ${shortest + 1 === shift ? 'or' : 'to'} `;
  const wire = (cells: readonly string[], place: Placement): number =>
    cells.slice(1).reduce((sum, cell, at) => sum + distance(place(cells[at]), place(cell)), 0);
  const levels = Object.entries(plan.scanEnable ?? {}).map(([name, level]) => `${name}=${level}`);
  const facts: Fact[] = [
    [
      'Chains',
      `${grouped(chains.length)}${plan.existing ? ' in the netlist' : ''}, ${chains.length > 1 ? 'each ' : ''}of ${lengths}${counted(shift, 'cell')}`,
    ],
    ['Shift with', levels.join(', ')],
    [
      'Wire',
      placement
        ? `${grouped(Math.round(chains.reduce((sum, { cells }) => sum + wire(cells, placement), 0)))} µm between the cells`
        : '',
    ],
    [
      'Test time',
      loads === undefined
        ? `${counted(shift + 1, 'cycle')} a test, and ${grouped(shift)} more for the last response`
        : `${counted(testCycles(plan, loads), 'cycle')}: ${grouped(loads)} × (${grouped(shift)} + 1) + ${grouped(shift)}`,
    ],
  ];
  return facts.filter(([, text]) => text);
}
