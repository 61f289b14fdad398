// Test-mode ports, found by what they do to the clock and reset pins of flops.
import type { Circuit } from '../circuit';
import { bufferTree, faninCone, fanoutCone } from '../cones';
import type { StorageCell } from '../expansion';
import { faninOf, poNodes } from '../network';
import type { PortBit } from '../wiring';
import { type Level, Mode } from './mode';
import { releaseResets } from './shift-mode';

/** Each port that is tried costs a few passes over the circuit. */
const mostPortsTried = 16;

type Levels = ReadonlyMap<PortBit, Level>;

const resetsOf = ({ clear, preset }: StorageCell): number[] =>
  [clear, preset].filter((node) => node !== undefined);

/**
 * The ports that a shift needs at one level, and that a test cannot change without handing a clock
 * or a reset to another source. A scan enable, a plain reset and the enable of a safe clock gate are
 * none. `shift` is the shift mode of a design that shows signs of scan.
 */
export function testModesOf(circuit: Circuit, shift: Mode | undefined): Levels {
  const flops = circuit.storage.filter(({ kind }) => kind === 'flop');
  const ports = steeringPorts(circuit, flops);
  if (ports.length === 0) return new Map();
  const search = new Search(circuit, flops, shift);
  for (const port of ports.slice(0, mostPortsTried)) search.tryAsClockSelect(port);
  releaseResets(search.mode);
  return new Map(
    [...search.mode.levels]
      .filter(([port]) => ports.includes(port))
      .slice(0, mostPortsTried)
      .filter(([port, level]) => search.isTestMode(port, level)),
  );
}

/** The ports that meet other signals on their way to a clock or a reset, nearest first. */
function steeringPorts(circuit: Circuit, flops: readonly StorageCell[]): PortBit[] {
  const { network, copies, inputRoles, terminalLine } = circuit;
  const pins = flops.flatMap((flop) => [flop.clock ?? [], resetsOf(flop)].flat());
  const gates = [...bufferTree(circuit, pins)].filter(
    (node) => faninOf(network, node).length > 1 && !copies.has(node),
  );
  const portAt = new Map(
    [...inputRoles].flatMap(([port, role]) =>
      role === 'data' || role === 'held' ? [[terminalLine[port.terminal], port] as const] : [],
    ),
  );
  return [...faninCone(network, gates)].flatMap((node) => portAt.get(node) ?? []);
}

class Search {
  /** The scan enables, and the levels found so far. */
  mode: Mode;
  private readonly functional: Mode;

  constructor(
    private readonly circuit: Circuit,
    private readonly flops: readonly StorageCell[],
    private readonly shift: Mode | undefined,
  ) {
    this.functional = new Mode(circuit);
    this.mode = new Mode(circuit, new Map(shift?.enables));
  }

  /** Keeps the level of a port that gives the most flops a port's clock, and then the fewest clocks. */
  tryAsClockSelect(port: PortBit): void {
    if (this.mode.levels.has(port) || this.circuit.inputRoles.get(port) !== 'data') return;
    const [low, high] = ([0, 1] as const).map((level) => this.with(port, level));
    const [now, atLow, atHigh] = [this.mode, low, high].map((mode) => this.clocksIn(mode));
    const lead = atHigh.length - atLow.length || new Set(atLow).size - new Set(atHigh).size;
    // Without a sign of scan, a port that may as well be a functional select is left alone.
    if (!this.shift && (lead === 0 || !this.isDedicated(port))) return;
    const [best, other] = lead >= 0 ? [high, low] : [low, high];
    const resets = this.flops.flatMap(resetsOf);
    // A reset can also steady a clock, by holding the flop that gates it.
    if (resets.some((node) => best.literals[node] === 1 && this.mode.literals[node] !== 1)) return;
    if (Math.max(atLow.length, atHigh.length) > now.length && this.movesClock(best, other))
      this.mode = best;
  }

  isTestMode(port: PortBit, level: Level): boolean {
    const { mode, flops, shift } = this;
    const flipped = this.with(port, (level ^ 1) as Level);
    const freed = flops
      .flatMap(resetsOf)
      .filter((node) => mode.literals[node] === 0 && flipped.literals[node] > 1);
    const alone = new Mode(this.circuit, new Map([[port, level]]));
    const takesOverReset =
      freed.some((node) => this.selectsPort(alone, node)) ||
      (freed.length > 0 && !!shift && (shift.enables.has(port) || this.isDedicated(port)));
    return (takesOverReset || this.movesClock(mode, flipped)) && !this.enablesScan(alone);
  }

  private with(port: PortBit, level: Level): Mode {
    return new Mode(this.circuit, new Map([...this.mode.levels, [port, level]]));
  }

  private clocksIn(mode: Mode): PortBit[] {
    return this.flops.flatMap(({ clock }) => mode.portAt(mode.literals[clock ?? -1] ?? 0) ?? []);
  }

  private selectsPort(mode: Mode, node: number): boolean {
    const { functional } = this;
    return !!mode.portAt(mode.literals[node]) && !functional.portAt(functional.literals[node]);
  }

  /** Some flop has a port's clock in one mode, and in the other more than a gate that the resting clock closes. */
  private movesClock(from: Mode, to: Mode): boolean {
    const moved = this.flops.flatMap(({ clock }) =>
      clock !== undefined &&
      from.portAt(from.literals[clock]) &&
      to.literals[clock] > 1 &&
      to.literals[clock] !== from.literals[clock]
        ? [clock]
        : [],
    );
    if (moved.length === 0) return false;
    const clocks = [...this.circuit.inputRoles].filter(([, role]) => role === 'clock');
    const resting = new Mode(
      this.circuit,
      new Map([...to.levels, ...clocks.map(([port]) => [port, 0] as const)]),
    );
    return moved.some(
      (clock) =>
        to.portAt(to.literals[clock]) || resting.literals[clock] !== (from.literals[clock] & 1),
    );
  }

  /** With this level alone some flop already shifts, so holding it would leave that flop no capture. */
  private enablesScan(alone: Mode): boolean {
    const { shift, functional } = this;
    return (
      !!shift &&
      this.flops.some(({ next }) => {
        const literal = shift.literals[next];
        return (
          (shift.portAt(literal) ?? shift.storeAt(literal)) &&
          alone.literals[next] === literal &&
          functional.literals[next] !== literal
        );
      })
    );
  }

  /** The port reaches no output and no flop's data, except by way of a flop's own set or clear. */
  private isDedicated({ terminal }: PortBit): boolean {
    const { network, terminalLine } = this.circuit;
    const resets = new Set(this.flops.flatMap(resetsOf));
    const cone = fanoutCone(network, [terminalLine[terminal]], (_, node) => !resets.has(node));
    return ![...poNodes(network), ...this.flops.map(({ next }) => next)].some((node) =>
      cone.has(node),
    );
  }
}
