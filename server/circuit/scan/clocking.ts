import type { Circuit } from '../circuit';
import { faninCone } from '../cones';
import type { StorageCell } from '../expansion';
import { faninOf } from '../network';
import type { PortBit } from '../wiring';
import { literalOf } from '../../netlist/logic';
import { isInverted, Mode, originOf } from './mode';
import { releaseResets } from './shift-mode';
import type { Tracing } from './tracing';

export type ClockTrouble = 'gated' | 'divided' | 'data';

/** How a flop will be clocked in a shift. */
export interface ShiftClock {
  /** Undefined in `.bench`, and in a design with no clock port at all. */
  readonly port?: PortBit;
  readonly isFalling: boolean;
  readonly trouble?: ClockTrouble;
  /** The node where the trouble starts. */
  readonly origin: number;
  /** The latches of the clock gates to open. With trouble and none of these, the clock must be bypassed. */
  readonly gates: readonly StorageCell[];
}

/** Finds the clock problems that would keep a design's flops from shifting. */
export class Clocking {
  /** The design as it would shift now. */
  readonly mode: Mode;
  private readonly opened: Mode;
  private readonly cones = new Map<number, { ports: PortBit[]; latches: StorageCell[] }>();
  private readonly firstClock: PortBit | undefined;

  constructor(
    private readonly circuit: Circuit,
    tracing: Tracing | undefined,
  ) {
    this.mode = tracing?.mode ?? new Mode(circuit);
    if (!tracing) releaseResets(this.mode);
    this.firstClock = [...circuit.inputRoles].find(([, role]) => role === 'clock')?.[0];
    const gates = new Set(
      circuit.storage.flatMap(({ kind, clock }) =>
        kind === 'flop' && clock !== undefined && !this.mode.clockAt(clock)
          ? this.coneOf(clock).latches
          : [],
      ),
    );
    this.opened = gates.size > 0 ? new Mode(circuit, this.mode.levels, gates) : this.mode;
  }

  of(flop: StorageCell): ShiftClock {
    const { clock } = flop;
    if (clock === undefined) return { isFalling: false, origin: -1, gates: [] };
    const literal = this.mode.literals[clock];
    const origin = originOf(literal);
    const reached = this.opened.clockAt(clock);
    if (this.mode.clockAt(clock))
      return { port: reached?.port, isFalling: isInverted(literal), origin, gates: [] };
    const { ports, latches } = this.coneOf(clock);
    if (reached)
      return {
        port: reached.port,
        isFalling: reached.isLate,
        trouble: 'gated',
        origin,
        gates: latches,
      };
    const trouble =
      ports.length > 0 ? 'gated' : this.mode.storeAt(literal)?.kind === 'flop' ? 'divided' : 'data';
    const source = this.mode.storeAt(literal)?.clock;
    return {
      port:
        ports[0] ??
        (source === undefined ? undefined : this.coneOf(source).ports[0]) ??
        this.firstClock,
      // The bypass sits at the pin, so the cell's own polarity stays.
      isFalling: literalOf(flop.cell.type.storage?.clock ?? { kind: 'state' }).inverted,
      trouble,
      origin,
      gates: [],
    };
  }

  /**
   * A lock-up latch is needed between like edges of two clocks, where skew could let a bit pass
   * both cells.
   */
  needsLockUp(from: StorageCell, to: StorageCell): boolean {
    const [first, second] = [this.of(from), this.of(to)];
    return first.isFalling === second.isFalling && first.port !== second.port;
  }

  /** The latches of the gates on the way to a flop's clock pin, whether they are open or not. */
  latchesBefore({ clock }: StorageCell): StorageCell[] {
    const { mode, circuit } = this;
    const cone = faninCone(
      circuit.network,
      clock === undefined ? [] : [clock],
      (_, node) => !mode.stores.has(node),
    );
    return [...cone]
      .flatMap((node) => mode.stores.get(node) ?? [])
      .filter(({ kind }) => kind === 'latch');
  }

  /** The clock ports that can move a node, and the latches on the way that they open. */
  private coneOf(node: number): { ports: PortBit[]; latches: StorageCell[] } {
    const { mode, circuit } = this;
    const origin = originOf(mode.literals[node]);
    let found = this.cones.get(origin);
    if (found) return found;
    this.cones.set(origin, (found = { ports: [], latches: [] }));
    const cone = new Set(origin < 0 ? [] : [origin]);
    for (const at of cone) {
      const [port, store] = [mode.clockAt(at)?.port, mode.stores.get(at)];
      if (port) found.ports.push(port);
      else if (store?.kind === 'latch') found.latches.push(store);
      else
        for (const input of faninOf(circuit.network, at))
          if (mode.literals[input] > 1) cone.add(originOf(mode.literals[input]));
    }
    return found;
  }
}
