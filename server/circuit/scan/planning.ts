import { InputError } from '../../base/errors';
import { freshName } from '../../base/fresh-name';
import { membersOf } from '../../base/groups';
import { counted, grouped, quoted } from '../../base/wording';
import { pinsAreEditable } from '../editable';
import type { StorageCell } from '../expansion';
import { gateAreas } from './area';
import { Clocking } from './clocking';
import { FunctionalLinks } from './functional-links';
import { cheapestLinking, type Point, shortestWiring } from './ordering';
import { type ClockRun, type ScanPlan, scanPlanFormat, type ScanStyle } from './plan';
import { newScanEnable } from './shift-mode';
import type { ScanView } from './view';

/** What may share a chain: all flops, those of one clock, or those of one edge of one clock. */
export const mixings = ['all', 'edges', 'none'] as const;
export const chainOrders = ['time', 'wire', 'logic'] as const;

export interface ChainLimits {
  readonly chains?: number;
  readonly maxLength?: number;
  readonly mix?: (typeof mixings)[number];
  readonly order?: (typeof chainOrders)[number];
  readonly style?: ScanStyle;
  readonly sharePorts?: boolean;
  /** The port names for the first chains. A port that the design already has is shared. */
  readonly scanIn?: readonly string[];
  readonly scanOut?: readonly string[];
}

/** Where a cell lies, by its name. Throws for one that is not placed. */
export type Placement = (cell: string) => Point;

/** The chains that the netlist has, the plan that was named, or else new chains for the scanned flops. */
export function planChains(
  view: ScanView,
  limits: ChainLimits = {},
  placement?: Placement,
  scanned = view.scanned,
): ScanPlan {
  const { circuit, tracing, setup } = view;
  const clocking = new Clocking(circuit, tracing);
  const described = (
    cells: readonly StorageCell[],
    latched?: readonly boolean[],
  ): { cells: string[]; clocks: ClockRun[] } => ({
    cells: cells.map((cell) => view.nameOf(cell)),
    clocks: clockRuns(
      cells,
      clocking,
      latched ??
        cells.map(
          (cell, at) =>
            at > 0 &&
            (limits.style ?? 'mux') === 'mux' &&
            clocking.needsLockUp(cells[at - 1], cell),
        ),
    ),
  });
  const enableFor = (style?: ScanStyle): ScanPlan['scanEnable'] =>
    style === 'two-port' || !scanned.includes(1)
      ? undefined
      : { ...view.testModes, [newScanEnable(circuit)]: 1 };
  const asksForNew = limits.chains !== undefined || limits.maxLength !== undefined;
  const chained = new Set(tracing?.chains.flatMap(({ cells }) => cells));
  if (
    tracing &&
    chained.size > 0 &&
    !asksForNew &&
    circuit.flops.every((flop, index) => chained.has(flop) === Boolean(scanned[index]))
  ) {
    const { shiftPins } = tracing.chains[0].cells[0].cell.type;
    return {
      format: scanPlanFormat,
      existing: true,
      scanEnable: {
        ...view.testModes,
        ...Object.fromEntries([...tracing.mode.levels].map(([{ name }, level]) => [name, level])),
      },
      style: !shiftPins ? 'mux' : shiftPins.enable === undefined ? 'two-port' : 'lssd',
      chains: tracing.chains.map(({ scanIn, scanOut, cells, inverted, latched, invertsOut }) => ({
        scanIn: scanIn.name,
        scanOut: scanOut.name,
        ...described(cells, latched),
        inverted: cells.filter((_, cell) => inverted[cell]).map((cell) => view.nameOf(cell)),
        invertsOut,
      })),
    };
  }
  if (typeof setup.scan === 'object' && !asksForNew) {
    const chains = setup.scan.chains.map((chain) => ({
      ...chain,
      ...described(chain.cells.map((name) => circuit.flops[view.indexOf(name) as number])),
    }));
    const style = limits.style ?? setup.scan.style;
    return { ...setup.scan, scanEnable: enableFor(style), style, chains };
  }

  const { order = 'time', style = 'mux' } = limits;
  if (order === 'logic' && style !== 'mux')
    throw new InputError(
      `Functional paths need a scan enable, so they cannot be reused in the ${style} style.`,
    );
  if (order === 'wire' && !placement)
    throw new InputError('To order for wire length, give a DEF placement.');
  const links = new FunctionalLinks(
    circuit,
    clocking.mode,
    order === 'logic' ? pinsAreEditable(circuit) : () => false,
  );
  const arranged = (cells: StorageCell[]): StorageCell[] => {
    if (order === 'time') return cells;
    const positions = new Map(cells.map((cell, position) => [cell, position]));
    const savings = (order === 'logic' ? cells : []).flatMap((cell, to) =>
      links
        .into(cell)
        .flatMap(({ from, area }) =>
          positions.has(from)
            ? { from: positions.get(from) as number, to, saved: gateAreas.mux - area }
            : [],
        ),
    );
    const best =
      order === 'logic'
        ? cheapestLinking(cells.length, savings)
        : shortestWiring(cells.map((cell) => (placement as Placement)(view.nameOf(cell))));
    return best.map((position) => cells[position]);
  };
  const groups = groupsOf(
    inSourceOrder(circuit.flops.filter((_, flop) => scanned[flop])),
    clocking,
    limits.mix,
  );
  const counts = chainCounts(
    groups.map((runs) => runs.flat().length),
    limits,
  );
  const chains = groups.flatMap((runs, group) => {
    const cells = runs.flatMap(arranged);
    const boundary = (chain: number): number => Math.ceil((chain * cells.length) / counts[group]);
    return Array.from({ length: counts[group] }, (_, chain) =>
      cells.slice(boundary(chain), boundary(chain + 1)),
    );
  });
  const ports = portsFor(view, clocking, chains, limits);
  return {
    format: scanPlanFormat,
    scanEnable: enableFor(style),
    style,
    reusesLogic: order === 'logic' || undefined,
    chains: chains.map((cells, chain) => ({ ...ports[chain], ...described(cells) })),
  };
}

/** Keeps each instance's flops together, so that a chain enters and leaves the instance once. */
function inSourceOrder(flops: StorageCell[]): StorageCell[] {
  const rank = new Map<string, number>();
  const keyOf = (path: string): number[] =>
    path
      .split('/')
      .slice(0, -1)
      .map((_, depth, parts) => {
        const prefix = parts.slice(0, depth + 1).join('/');
        return rank.get(prefix) ?? rank.set(prefix, rank.size).size - 1;
      });
  const keys = new Map(
    [...new Set(flops.map(({ scope }) => scope))].map((scope) => [scope, keyOf(scope.path)]),
  );
  return flops.sort((a, b) => {
    const [first, second] = [a, b].map(({ scope }) => keys.get(scope) as number[]);
    const depth = first.findIndex((part, at) => part !== second[at]);
    return depth < 0 ? first.length - second.length : first[depth] - (second[depth] ?? -1);
  });
}

/**
 * Splits the flops into groups that share no chain, each a list of clock runs. Falling-edge cells
 * go first, or a bit would pass two cells in one cycle.
 */
function groupsOf(
  flops: readonly StorageCell[],
  clocking: Clocking,
  mix = 'all',
): StorageCell[][][] {
  const runs = new Map<string, { clock: number; isFalling: boolean; cells: StorageCell[] }>();
  for (const flop of flops) {
    const { port, isFalling } = clocking.of(flop);
    const key = `${port?.terminal} ${isFalling}`;
    if (!runs.has(key)) runs.set(key, { clock: port?.terminal ?? -1, isFalling, cells: [] });
    runs.get(key)?.cells.push(flop);
  }
  const groups = new Map<string, StorageCell[][]>();
  for (const [key, { clock, cells }] of [...runs].sort(
    ([, a], [, b]) => Number(b.isFalling) - Number(a.isFalling) || a.clock - b.clock,
  )) {
    const group = mix === 'all' ? '' : mix === 'edges' ? String(clock) : key;
    groups.set(group, [...(groups.get(group) ?? []), cells]);
  }
  return [...groups.values()];
}

/** How many chains each group gets, so that the longest is as short as it can be. */
function chainCounts(
  sizes: readonly number[],
  { chains, maxLength = Infinity, mix }: ChainLimits,
): number[] {
  const sum = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0);
  const total = sum(sizes);
  if (total === 0) return [];
  const fewest = sizes.map((size) => Math.max(1, Math.ceil(size / maxLength)));
  if (chains === undefined) return fewest;
  const flops = counted(total, 'flop');
  if (chains > total)
    throw new InputError(
      `${flops} cannot fill ${grouped(chains)} chains. Ask for at most ${grouped(total)}.`,
    );
  const apart = `${grouped(sizes.length)} ${mix === 'edges' ? 'clocks' : 'clock edges'}`;
  if (chains < sizes.length)
    throw new InputError(
      `To keep ${apart} apart takes at least as many chains, not ${grouped(chains)}. Allow more chains, or let them mix.`,
    );
  const counts = sizes.map(() => 1);
  const lengthOf = (group: number): number => sizes[group] / counts[group];
  const longest = (): number =>
    counts.reduce((best, _, group) => (lengthOf(group) > lengthOf(best) ? group : best), 0);
  for (let made = sizes.length; made < chains; made++) counts[longest()]++;
  const needed = Math.ceil(lengthOf(longest()));
  if (needed <= maxLength) return counts;
  throw new InputError(
    `${flops}${sizes.length > 1 ? `, with ${apart} kept apart,` : ''} do not fit in ${counted(chains, 'chain')} of at most ${grouped(maxLength)}. ` +
      `Allow ${grouped(sum(fewest))} chains, or a length of ${grouped(needed)}.`,
  );
}

function portsFor(
  view: ScanView,
  { mode }: Clocking,
  chains: readonly StorageCell[][],
  { sharePorts, scanIn = [], scanOut = [], style = 'mux' }: ChainLimits,
): { scanIn: string; scanOut: string }[] {
  const { wiring, inputRoles, outputs, design, resets } = view.circuit;
  const given = [...scanIn, ...scanOut];
  const twice = given.find((name, index) => given.indexOf(name) < index);
  if (twice !== undefined)
    throw new InputError(`${quoted(twice)} is named for two ends of chains.`);
  if (Math.max(scanIn.length, scanOut.length) > chains.length)
    throw new InputError(
      `There are more names of scan ports than the ${counted(chains.length, 'chain')}.`,
    );
  const isEditable = pinsAreEditable(view.circuit);
  const inputs = [...inputRoles].flatMap(([port, role]) =>
    role === 'data' &&
    !mode.levels.has(port) &&
    !resets.includes(port) &&
    !given.includes(port.name)
      ? [port.name]
      : [],
  );
  const spare = outputs
    .filter(({ terminal, name }) => {
      const [driver, other] = membersOf(wiring.drivers, wiring.net[terminal]);
      if (
        driver === undefined ||
        other !== undefined ||
        wiring.portAt(driver) ||
        given.includes(name) ||
        !isEditable(driver)
      )
        return false;
      const { storage, outputs: pins } = wiring.hierarchy.cellAt(driver).cell.type;
      return style !== 'two-port' && !storage && pins.every(({ enable }) => !enable);
    })
    .filter(
      ({ terminal }, index, all) =>
        all.findIndex((other) => wiring.net[other.terminal] === wiring.net[terminal]) === index,
    );
  const shared = (name: string | undefined, kind: string): string => {
    if (name !== undefined) return name;
    throw new InputError(
      `Too few ${kind} can be shared for ${counted(chains.length, 'chain')}. Use fewer chains, or name new ports for some.`,
    );
  };
  return chains.map((cells, chain) => {
    const own = outputs.find(
      ({ terminal }) => wiring.net[terminal] === wiring.outputOf(cells[cells.length - 1]),
    );
    return {
      scanIn:
        scanIn[chain] ??
        (sharePorts
          ? shared(inputs.shift(), 'inputs')
          : freshName(`scan_in_${chain}`, design.top.signals)),
      scanOut:
        scanOut[chain] ??
        (sharePorts
          ? shared((own ?? spare.shift())?.name, 'outputs')
          : freshName(`scan_out_${chain}`, design.top.signals)),
    };
  });
}

function clockRuns(
  cells: readonly StorageCell[],
  clocking: Clocking,
  latched: readonly boolean[],
): ClockRun[] {
  const runs: ClockRun[] = [];
  for (const [at, cell] of cells.entries()) {
    const { port, isFalling } = clocking.of(cell);
    const run = {
      clock: port?.name,
      edge: isFalling ? 'falling' : 'rising',
      length: 1,
      lockUp: latched[at] || undefined,
    } as const;
    const last = runs.at(-1);
    if (last && !run.lockUp && last.clock === run.clock && last.edge === run.edge)
      runs[runs.length - 1] = { ...last, length: last.length + 1 };
    else runs.push(run);
  }
  return runs;
}
