import type { Circuit } from '../circuit';
import { faninCone } from '../cones';
import type { StorageCell } from '../expansion';
import { membersOf } from '../../base/groups';
import { faninOf } from '../network';
import { noNet } from '../../netlist/design';
import { isInverted, type Level, type ModeLiteral, type Mode, originOf, reducedNode } from './mode';
import { gateAreas } from './area';

/** A scan path from one flop to another through existing logic, as in Luo's beneficial scan. */
export interface FunctionalLink {
  readonly from: StorageCell;
  readonly inverts: boolean;
  /** Pins that scan enable must force, all on one net of one module, so that one gate does it. */
  readonly forced: readonly number[];
  readonly level: Level;
  /**
   * The first pin of each cell on the path. Forcing a pin of one of these cells would break the
   * link.
   */
  readonly through: readonly number[];
  readonly area: number;
}

const deepestSearch = 3;
const mostCells = 16;

export class FunctionalLinks {
  /** The logic before clocks, resets and latches, which no link may disturb. */
  private readonly delicate = new Set<number>();

  constructor(
    private readonly circuit: Circuit,
    private readonly mode: Mode,
    private readonly canForce: (terminal: number) => boolean,
  ) {
    for (const { clock, clear, preset } of circuit.storage)
      for (const node of [clock, clear, preset]) if (node !== undefined) this.delicate.add(node);
    for (const { enables } of circuit.buses) for (const node of enables) this.delicate.add(node);
    for (const node of this.delicate)
      for (const input of faninOf(circuit.network, node)) this.delicate.add(input);
  }

  /** The cheapest link from each flop that has one to this flop. */
  into(flop: StorageCell): FunctionalLink[] {
    const { wiring, network, terminalLine } = this.circuit;
    const cells = this.cellsBefore(flop);
    const groups = new Map<string, number[]>();
    for (const { first, pins, path } of cells) {
      for (const terminal of pins) {
        const reader = network.reader[terminalLine[terminal] - network.nodeCount];
        if (this.delicate.has(reader) || !this.canForce(terminal)) continue;
        const key = `${path} ${wiring.net[terminal]}`;
        groups
          .set(key, [...(groups.get(key) ?? []), terminal])
          .set(`${first} ${terminal} alone`, [terminal]);
      }
    }
    const borders = new Set(
      cells
        .flatMap(({ pins }) => pins.map((pin) => wiring.net[pin]))
        .flatMap((net) =>
          net === noNet || cells.some(({ output }) => output === net)
            ? []
            : [this.circuit.netNode[net]],
        ),
    );
    const inside = faninCone(network, [flop.next], (input) => !borders.has(input));
    const order = [...inside].sort((a, b) => a - b);

    const links = new Map<StorageCell, FunctionalLink>();
    const through = cells.map(({ first }) => first);
    for (const forced of [[], ...groups.values()]) {
      for (const level of [0, 1] as const) {
        const literal = this.resultOf(
          order,
          forced.map((pin) => terminalLine[pin] - network.nodeCount),
          level,
        );
        const from = this.mode.stores.get(originOf(literal));
        if (from?.kind !== 'flop' || from === flop || links.has(from)) continue;
        links.set(from, {
          from,
          inverts: isInverted(literal),
          forced,
          level,
          through,
          area: forced.length > 0 ? gateAreas.gate : 0,
        });
      }
    }
    return [...links.values()];
  }

  private resultOf(order: readonly number[], edges: readonly number[], level: Level): ModeLiteral {
    const { network } = this.circuit;
    const changed = new Map<number, ModeLiteral>();
    const onEdge = (edge: number): ModeLiteral =>
      edges.includes(edge)
        ? level
        : (changed.get(network.fanin[edge]) ?? this.mode.literals[network.fanin[edge]]);
    for (const node of order)
      if (faninOf(network, node).length > 0) changed.set(node, reducedNode(network, node, onEdge));
    return changed.get(order[order.length - 1]) as ModeLiteral;
  }

  /** The flop itself, and the gates a few steps before it. */
  private cellsBefore({
    scope,
    cell,
  }: StorageCell): { first: number; pins: number[]; output: number; path: string }[] {
    const { wiring } = this.circuit;
    const found = [{ scope, cell, output: noNet, depth: 0 }];
    const cells = [];
    for (const { scope, cell, output, depth } of found) {
      const first = scope.pinBase + cell.firstPin;
      const pins = cell.type.pins.map((_, pin) => first + pin).filter((pin) => !wiring.drives[pin]);
      cells.push({ first, pins, output, path: scope.path });
      for (const net of depth < deepestSearch ? pins.map((pin) => wiring.net[pin]) : []) {
        const [driver, other] = net === noNet ? [] : membersOf(wiring.drivers, net);
        if (driver === undefined || other !== undefined || wiring.portAt(driver)) continue;
        const placed = wiring.hierarchy.cellAt(driver);
        const { storage, origin, outputs } = placed.cell.type;
        const isPlain = !storage && origin !== 'unknown' && outputs.every(({ enable }) => !enable);
        if (isPlain && found.length < mostCells && !found.some((known) => known.output === net))
          found.push({ ...placed, output: net, depth: depth + 1 });
      }
    }
    return cells;
  }
}
