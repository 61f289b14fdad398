import type { Circuit } from '../circuit';
import type { StorageCell } from '../expansion';
import type { PortBit } from '../wiring';
import { noNet } from '../../netlist/design';
import { isInverted, type Level, type ModeLiteral, literalFor, Mode, originOf } from './mode';
import { nodeAtPin } from './cell-pins';
import { shiftModeOf } from './shift-mode';
import { isStitched } from './unstitched';

export interface TracedChain {
  readonly scanIn: PortBit;
  readonly scanOut: PortBit;
  readonly cells: readonly StorageCell[];
  /** By cell: it holds the inverse of the bit that was shifted in for it. */
  readonly inverted: readonly boolean[];
  /** By cell: a lock-up latch or flop stands before it. */
  readonly latched: readonly boolean[];
  /** A bit comes out as the inverse of what went in. */
  readonly invertsOut: boolean;
}

export interface ChainProblem {
  readonly cell: StorageCell;
  readonly message: string;
}

export interface Retimer {
  readonly flop: StorageCell;
  /** It holds the inverse of the scan cell's state. */
  readonly inverts: boolean;
}

export interface Tracing {
  readonly mode: Mode;
  readonly chains: readonly TracedChain[];
  /** For two-port and LSSD cells: the two scan clocks, which a shift pulses in turn while the others rest. */
  readonly phases?: readonly [PortBit, PortBit];
  readonly lockUps: ReadonlySet<StorageCell>;
  /** The plain flops that hold a chain's bit for half a cycle, as a lock-up latch does. They add no length. */
  readonly lockUpFlops: ReadonlySet<StorageCell>;
  /** By scan cell: the flop after it that takes its bit half a cycle later, and passes it down the chain. */
  readonly retiming: ReadonlyMap<StorageCell, Retimer>;
  readonly breaks: readonly ChainProblem[];
  /** Links between two clocks that work only while their skew is small. */
  readonly races: readonly ChainProblem[];
  /** Flops on no chain that keep their state while the chains shift. */
  readonly holding: ReadonlySet<StorageCell>;
  /** Flops on no chain that a shift may change. */
  readonly strays: readonly StorageCell[];
}

/** Where a flop or a scan-out gets its bit in a shift. */
interface Link {
  readonly from: StorageCell | PortBit;
  readonly inverts: boolean;
  /** The latches and flops on the way, each of which holds the bit until its own edge. */
  readonly lockUps: readonly StorageCell[];
}

const isPort = (from: Link['from']): from is PortBit => 'terminal' in from;
const scanOutName = /scan_?(data_?)?o|(^|_)s[cd]?o(ut)?(_?\d+|\[\d+\])?$/i;

/** Follows the scan chains that a netlist already has. Undefined if it shows no sign of any. */
export function traceChains(
  circuit: Circuit,
  scanEnable?: Readonly<Record<string, Level>>,
): Tracing | undefined {
  const mode = shiftModeOf(circuit, scanEnable);
  const tracing = mode && new Tracer(mode).result();
  if (!tracing?.breaks.length) return tracing;
  // Where no name or option gives the enable's level, the other level may be the one that shifts.
  const other = shiftModeOf(circuit, scanEnable, true) as Mode;
  if ([...other.enables].every(([port, level]) => tracing.mode.enables.get(port) === level))
    return tracing;
  const reversed = new Tracer(other).result();
  return reversed.breaks.length === 0 && reversed.strays.length === 0 && reversed.chains.length > 0
    ? reversed
    : tracing;
}

class Tracer {
  private readonly circuit: Circuit;
  private readonly flops: StorageCell[];
  private readonly links = new Map<StorageCell, Link>();
  /** Why a flop cannot shift. */
  private readonly obstacles = new Map<StorageCell, string>();
  /** By the scan-out of each working chain. */
  private readonly exits = new Map<PortBit, Link>();
  private readonly functional: Mode;
  private readonly phases: Tracing['phases'];

  constructor(private readonly mode: Mode) {
    const circuit = (this.circuit = mode.circuit);
    this.flops = circuit.storage.filter(({ kind }) => kind === 'flop');
    this.functional = new Mode(circuit);
    const [master, slave] =
      this.flops.map((flop) => this.phasesOf(flop)).find(([a, b]) => a && b) ?? [];
    this.phases = master && slave ? [master, slave] : undefined;
    for (const flop of this.flops) {
      const link = this.linkInto(flop);
      if (link) this.links.set(flop, link);
      const obstacle = this.obstacleOf(flop, link);
      if (obstacle) this.obstacles.set(flop, obstacle);
    }
  }

  result(): Tracing {
    const chains = this.completeChains();
    const chained = new Set(chains.flatMap(({ cells }) => cells));
    const links = [
      ...[...chained].map((cell) => this.links.get(cell) as Link),
      ...this.exits.values(),
    ];
    const onTheWay = links.flatMap(({ lockUps }) => lockUps);
    const lockUpFlops = new Set(onTheWay.filter(({ kind }) => kind === 'flop'));
    const left = this.flops.filter(
      (flop) => !chained.has(flop) && !lockUpFlops.has(flop) && !this.holds(flop),
    );
    return {
      mode: this.mode,
      chains,
      phases: this.phases,
      lockUps: new Set(onTheWay.filter(({ kind }) => kind === 'latch')),
      lockUpFlops,
      retiming: new Map(
        [...lockUpFlops].flatMap((flop) => {
          const cell = this.retimedBy(flop);
          return cell ? [[cell, { flop, inverts: isInverted(this.dataOf(flop)) }] as const] : [];
        }),
      ),
      breaks: this.breaksAmong(left),
      races: [...chained].flatMap((cell) => this.raceAt(cell)),
      holding: new Set(
        chains.length > 0
          ? this.flops.filter((flop) => !chained.has(flop) && this.holds(flop))
          : [],
      ),
      strays: left,
    };
  }

  private name(cell: StorageCell): string {
    return this.circuit.wiring.cellName(cell);
  }

  /**
   * Patterns hold a scan clock constant, so it is traced through buffers instead of by its literal.
   */
  private phasesOf(flop: StorageCell): (PortBit | undefined)[] {
    const pins = flop.cell.type.shiftPins;
    const { fanin, faninStart, op } = this.circuit.network;
    return (pins ? [pins.master, pins.slave] : []).map((pin) => {
      let [node, inversions] = [nodeAtPin(this.circuit, flop, pin), 0];
      for (; faninStart[node + 1] - faninStart[node] === 1; node = fanin[faninStart[node]])
        inversions ^= op[node] & 1;
      return inversions ? undefined : this.mode.ports.get(node);
    });
  }

  private dataOf(flop: StorageCell): ModeLiteral {
    const pins = this.phases && flop.cell.type.shiftPins;
    return this.mode.literals[pins ? nodeAtPin(this.circuit, flop, pins.data) : flop.next];
  }

  /** A flop that takes the same bit in every mode, and that a shift clocks. */
  private isPlain(flop: StorageCell): boolean {
    const { mode, functional } = this;
    return (
      !this.phases &&
      !isStitched(this.circuit, flop) &&
      functional.literals[flop.next] === mode.literals[flop.next] &&
      !!mode.clockAt(flop.clock) &&
      mode.isNeverReset(flop)
    );
  }

  /** The rising-edge flop whose new bit this one takes at the falling edge of the same pulse. */
  private retimedBy(flop: StorageCell): StorageCell | undefined {
    const { mode } = this;
    const from = mode.storeAt(mode.literals[flop.next]);
    const [early, late] = [from?.clock, flop.clock].map((node) => mode.clockAt(node));
    const follows = early && late && early.port === late.port && !early.isLate && late.isLate;
    return follows && from?.kind === 'flop' && this.isPlain(flop) ? from : undefined;
  }

  /** A plain rising-edge flop before a falling-edge scan cell passes its bit on within the pulse. */
  private linkInto(flop: StorageCell): Link | undefined {
    const link = this.linkAt(this.dataOf(flop));
    if (!link || isPort(link.from) || link.lockUps.length > 0) return link;
    const { from: early } = link;
    if (this.edgeOf(flop) <= this.edgeOf(early) || this.isPlain(flop) || !this.isPlain(early))
      return link;
    const before = this.linkAt(this.dataOf(early));
    return before && this.arrivalOf(before) % 2 === 0
      ? {
          from: before.from,
          inverts: before.inverts !== link.inverts,
          lockUps: [...before.lockUps, early],
        }
      : link;
  }

  private linkAt(literal: ModeLiteral): Link | undefined {
    const { mode } = this;
    const lockUps: StorageCell[] = [];
    let [at, inverts] = [literal, isInverted(literal)];
    for (let cell = mode.storeAt(at); cell; cell = mode.storeAt(at)) {
      if (cell.kind === 'flop' && !this.retimedBy(cell)) break;
      if (lockUps.includes(cell) || !mode.clockAt(cell.clock) || !mode.isNeverReset(cell))
        return undefined;
      lockUps.unshift(cell);
      at = mode.literals[cell.next];
      inverts = inverts !== isInverted(at);
    }
    const port = mode.portAt(at);
    const from = port && this.circuit.inputRoles.get(port) === 'data' ? port : mode.storeAt(at);
    return from && { from, inverts, lockUps };
  }

  /** Time is in half cycles. The clock ports rise at 1 and fall at 2, and again at 3 and 4. */
  private edgeOf({ clock }: StorageCell): number {
    return this.mode.clockAt(clock)?.isLate ? 2 : 1;
  }

  private arrivalOf({ from, lockUps }: Link): number {
    const launch = isPort(from) ? 0 : this.edgeOf(from);
    return lockUps.reduce((time, cell) => time + ((time + this.edgeOf(cell)) % 2), launch);
  }

  private obstacleOf(flop: StorageCell, link: Link | undefined): string | undefined {
    const { mode, phases } = this;
    if (!mode.isNeverReset(flop)) return 'no port keeps its set or clear off during a shift';
    if (phases && this.phasesOf(flop).filter((port, phase) => port === phases[phase]).length < 2)
      return `the scan clocks ${phases[0].name} and ${phases[1].name} do not reach it`;
    if (flop.clock !== undefined && !mode.clockAt(flop.clock))
      return `its clock ${this.describe(mode.literals[flop.clock])} during a shift`;
    if (!link) return `its data ${this.describe(this.dataOf(flop))} during a shift`;
    const arrival = this.arrivalOf(link);
    const edge = this.edgeOf(flop);
    if (isPort(link.from))
      return arrival < edge ? undefined : 'a latch holds its scan-in back by a cycle';
    if (phases || (arrival >= edge && arrival < edge + 2)) return undefined;
    return arrival < edge
      ? `it captures on the falling edge after ${this.name(link.from)} on the rising one, so a bit runs through both in one cycle`
      : `the latch after ${this.name(link.from)} holds the bit back by a cycle`;
  }

  private describe(literal: ModeLiteral): string {
    if (literal < 2) return `is always ${literal}`;
    const { network, nodeNet, wiring } = this.circuit;
    const store = this.mode.storeAt(literal);
    if (store) return `comes from the ${store.kind} ${this.name(store)}`;
    let node = originOf(literal);
    while (nodeNet[node] === noNet && network.fanoutStart[node + 1] > network.fanoutStart[node])
      node = network.fanout[network.fanoutStart[node]];
    const net = nodeNet[node];
    if (net === noNet || !wiring.signalOf(net)) return 'comes from logic or an open pin';
    const isDriven = wiring.drivers.start[net + 1] > wiring.drivers.start[net];
    return `comes from ${isDriven ? 'the logic of' : 'the undriven net'} ${wiring.netName(net)}`;
  }

  /**
   * A flop counts as a scan cell if its scan pins are in use, or if the shift levels select its data.
   */
  private isScanCell(flop: StorageCell): boolean {
    if (isStitched(this.circuit, flop)) return true;
    const resetsOnly = this.functional.literals[flop.next] === this.mode.literals[flop.next];
    return !resetsOnly && this.links.has(flop);
  }

  private holds(flop: StorageCell): boolean {
    const { mode, phases } = this;
    if (!mode.isNeverReset(flop)) return false;
    const clock = mode.literals[flop.clock ?? -1];
    const isClean = flop.clock === undefined || mode.clockAt(flop.clock);
    if (!phases) return clock < 2 || mode.literals[flop.next] === literalFor(flop.state);
    const pins = flop.cell.type.shiftPins;
    const isStill = (pin: number): boolean =>
      mode.literals[nodeAtPin(this.circuit, flop, pin)] === 0;
    const isOffChain =
      !pins ||
      (this.phasesOf(flop).every((port) => !port) && [pins.master, pins.slave].every(isStill));
    return isOffChain && (clock < 2 || Boolean(isClean));
  }

  /** Traces back from the outputs, starting with the longest chain. */
  private completeChains(): TracedChain[] {
    const depths = new Map<StorageCell, number>();
    const depthOf = (last: StorageCell): number => {
      const path = new Set<StorageCell>();
      let at: Link['from'] | undefined = last;
      while (at && !isPort(at) && !depths.has(at) && !path.has(at)) {
        path.add(at);
        at = this.obstacles.has(at) ? undefined : this.links.get(at)?.from;
      }
      let depth = !at ? NaN : isPort(at) ? 0 : (depths.get(at) ?? NaN);
      for (const cell of [...path].reverse()) depths.set(cell, ++depth);
      return depths.get(last) as number;
    };
    const { outputs, network } = this.circuit;
    const ends = outputs.flatMap((port, index) => {
      const link = this.linkAt(this.mode.literals[network.observed[index]]);
      if (!link || isPort(link.from) || this.arrivalOf(link) > 2 || !depthOf(link.from)) return [];
      // A plain flop behind the last scan cell is no part of the chain if that cell has an output too.
      const rank =
        depthOf(link.from) * (this.isScanCell(link.from) || scanOutName.test(port.name) ? 1 : 1e-9);
      return [{ port, link, rank: rank + (scanOutName.test(port.name) ? 0.5 : 0) }];
    });
    const taken = new Set<Link['from']>();
    const chains: TracedChain[] = [];
    for (const { port, link: last } of ends.sort((a, b) => b.rank - a.rank)) {
      const cells: StorageCell[] = [];
      let at = last.from;
      for (; !isPort(at) && !taken.has(at); at = (this.links.get(at) as Link).from) cells.push(at);
      if (!isPort(at) || taken.has(at) || !cells.some((cell) => this.isScanCell(cell))) continue;
      for (const part of [at, ...cells.reverse()]) taken.add(part);
      this.exits.set(port, last);
      let parity = false;
      const inverted = cells.map(
        (cell) => (parity = parity !== (this.links.get(cell) as Link).inverts),
      );
      chains.push({
        scanIn: at,
        scanOut: port,
        cells,
        inverted,
        latched: cells.map((cell) => (this.links.get(cell) as Link).lockUps.length > 0),
        invertsOut: parity !== last.inverts,
      });
    }
    return chains.sort((a, b) => a.scanIn.terminal - b.scanIn.terminal);
  }

  private breaksAmong(left: readonly StorageCell[]): ChainProblem[] {
    const scanCells = left.filter((flop) => this.isScanCell(flop));
    const readers = new Map<Link['from'], number>();
    for (const [flop, { from }] of this.links)
      if (this.isScanCell(flop) || !this.obstacles.has(flop))
        readers.set(from, (readers.get(from) ?? 0) + 1);
    const { observed } = this.circuit.network;
    const seen = new Set(
      this.circuit.outputs.map(
        (_, index) => this.linkAt(this.mode.literals[observed[index]])?.from,
      ),
    );
    const isLeft = new Set<Link['from']>(left);
    const isStart = (flop: StorageCell): boolean => {
      const from = this.links.get(flop)?.from;
      return !from || !isLeft.has(from);
    };
    const problems = scanCells.flatMap((cell): ChainProblem[] => {
      const from = this.links.get(cell)?.from as Link['from'];
      const source = (): string => (isPort(from) ? from.name : this.name(from));
      const cause =
        this.obstacles.get(cell) ??
        (!isPort(from) && !this.isScanCell(from) && this.obstacles.has(from)
          ? `it follows ${source()}, which cannot shift: ${this.obstacles.get(from)}`
          : isStart(cell) && (readers.get(from) ?? 0) > 1
            ? `it branches off at ${source()}, which also feeds another chain`
            : !readers.has(cell) && !seen.has(cell)
              ? 'its output reaches neither another cell nor an output port during a shift'
              : undefined);
      return cause
        ? [{ cell, message: `The scan chain breaks at ${this.name(cell)}: ${cause}.` }]
        : [];
    });
    if (problems.length > 0 || scanCells.length === 0) return problems;
    const [cell] = scanCells;
    return [
      {
        cell,
        message: `The scan chain breaks at ${this.name(cell)}: no scan-in port leads to it.`,
      },
    ];
  }

  private raceAt(cell: StorageCell): ChainProblem[] {
    const link = this.links.get(cell) as Link;
    if (this.phases || isPort(link.from) || this.arrivalOf(link) !== this.edgeOf(cell)) return [];
    const [from, to] = [link.lockUps.at(-1) ?? link.from, cell].map(
      ({ clock }) => this.mode.clockAt(clock)?.port,
    );
    if (!from || !to || from === to) return [];
    const message = `${this.name(cell)} on ${to.name} follows ${this.name(link.from)} on ${from.name} with no lock-up latch between. If ${to.name} is the later clock, the chain loses a bit and every test fails.`;
    return [{ cell, message }];
  }
}
