import { literalOf, X, zero } from '../../netlist/logic';
import type { Circuit } from '../circuit';
import { type LineFault, placeOf, statusOf, stuckAt, stuckValueOf, Verdict } from '../faults/fault';
import type { FaultList } from '../faults/fault-list';
import {
  evaluateNode,
  faninOf,
  fanoutOf,
  firstAffected,
  isGateOp,
  type Network,
  Op,
  sourceOf,
} from '../network';
import { NodeQueue } from '../node-queue';
import type { TestResults } from '../patterns/results';
import type { Tracing } from './tracing';
import type { ScanView } from './view';

/** The chain test shifts this through every chain, over and over: each cell holds, and changes to, both values. */
export const flushBits = '0011';

/** Long enough for the chains to fill, and then for an error in any phase to reach a scan-out. */
export const flushLength = (longest: number): number => 2 * longest + flushBits.length;

/** The clock lines whose faults stop a shift. */
export function shiftClockLines(
  { circuit, tracing }: ScanView,
  scanned: Uint8Array,
): Iterable<number> {
  return tracing?.phases
    ? []
    : circuit.clockLinesOf([...scanned.keys()].filter((flop) => scanned[flop]));
}

/** The classes with a fault that stops the clock of some flop. */
export function clockClassesOf({ circuit, classOf, siteLine }: FaultList): Set<number> {
  const lines = new Set(circuit.clockLines);
  return new Set(
    lines.size > 0 ? classOf.filter((_, fault) => lines.has(siteLine[placeOf(fault)])) : [],
  );
}

/** Credits the chain test with the faults that no test detects, but that make an existing chain shift a wrong bit. */
export function withChainTest(
  faults: FaultList,
  view: ScanView,
  results: TestResults,
): TestResults {
  const { tracing, circuit } = view;
  const { scanned } = results;
  const isInUse = (chain: Tracing['chains'][number]): boolean =>
    chain.cells.every((cell) => scanned[view.indexOf(view.nameOf(cell)) ?? -1] ?? true);
  if (!tracing || tracing.chains.length === 0 || !tracing.chains.every(isInUse)) return results;
  const verdicts = results.verdicts.slice();
  const open = [...verdicts.keys()].filter(
    (faultClass) => statusOf(verdicts[faultClass]) !== 'detected',
  );
  // A lock-up latch that never opens stops its chain.
  const closed = new Set(
    [...tracing.lockUps].flatMap(({ scope, cell }) => {
      const { base, inverted } = literalOf(cell.type.storage?.clock ?? zero);
      return base.kind === 'pin'
        ? stuckAt(circuit.terminalLine[scope.pinBase + cell.firstPin + base.pin], Number(inverted))
        : [];
    }),
  );
  for (let fault = 0; closed.size > 0 && fault < faults.count; fault++)
    if (
      closed.has(faults.onLine(fault)) &&
      statusOf(verdicts[faults.classOf[fault]]) !== 'detected'
    )
      verdicts[faults.classOf[fault]] = Verdict.DetectedByChainTest;
  const flush = new Flush(circuit, tracing);
  for (let phase = 0; phase < flushBits.length; phase++) {
    flush.enter(phase);
    for (const faultClass of open)
      if (
        verdicts[faultClass] !== Verdict.DetectedByChainTest &&
        flush.shows(faults.target[faultClass])
      )
        verdicts[faultClass] = Verdict.DetectedByChainTest;
  }
  if (tracing.phases) creditScanClocks(faults, tracing, verdicts);
  return { ...results, verdicts };
}

/** A dead scan clock stops the chain. Tests hold these clocks off, so one that is stuck on is not credited. */
function creditScanClocks(faults: FaultList, { chains }: Tracing, verdicts: Uint8Array): void {
  const { network, terminalLine } = faults.circuit;
  const credits = new Map<LineFault, Verdict>();
  for (const { scope, cell } of chains.flatMap(({ cells }) => cells)) {
    const { master, slave, enable } = cell.type.shiftPins ?? {};
    for (const pin of [master, slave, enable]) {
      let line: number | undefined =
        pin === undefined ? undefined : terminalLine[scope.pinBase + cell.firstPin + pin];
      for (; line !== undefined; line = lineBefore(network, line)) {
        credits.set(stuckAt(line, 0), pin === enable ? Verdict.Held : Verdict.DetectedByChainTest);
        credits.set(stuckAt(line, 1), Verdict.Held);
      }
    }
  }
  for (let fault = 0; fault < faults.count; fault++) {
    const [credit, faultClass] = [credits.get(faults.onLine(fault)), faults.classOf[fault]];
    if (credit && statusOf(verdicts[faultClass]) !== 'detected') verdicts[faultClass] = credit;
  }
}

/** Back through a buffer, but not through an inverter. */
function lineBefore(network: Network, line: number): number | undefined {
  if (line >= network.nodeCount) return sourceOf(network, line);
  return faninOf(network, line).length === 1 && network.op[line] === Op.And
    ? network.nodeCount + network.faninStart[line]
    : undefined;
}

/** The circuit while the chain test runs, and whether a fault then gives a cell or a scan-out a wrong value. */
class Flush {
  private readonly values: Uint8Array;
  private readonly isWatched: Uint8Array;
  private readonly queue: NodeQueue;
  /** By the node that a lock-up latch shows: its data, which it passes on within the cycle. */
  private readonly latchInputs: Map<number, number>;

  constructor(
    private readonly circuit: Circuit,
    private readonly tracing: Tracing,
  ) {
    const { network, outputs } = circuit;
    this.values = new Uint8Array(network.nodeCount);
    this.isWatched = new Uint8Array(network.nodeCount);
    this.latchInputs = new Map([...tracing.lockUps].map(({ shown, next }) => [shown, next]));
    this.queue = new NodeQueue(network.nodeCount);
    for (const { cells, scanOut } of tracing.chains) {
      this.isWatched[network.observed[outputs.indexOf(scanOut)]] = 1;
      for (const flop of cells) {
        const data = flop.cell.type.shiftPins?.data;
        const line = circuit.terminalLine[flop.scope.pinBase + flop.cell.firstPin + (data ?? 0)];
        this.isWatched[data === undefined ? flop.next : firstAffected(network, line)] = 1;
      }
    }
  }

  enter(phase: number): void {
    const { values, circuit } = this;
    const { op, fanin, faninStart, nodeCount } = circuit.network;
    const { mode, chains } = this.tracing;
    const bit = (age: number): number => Number(flushBits.at((phase - age) % flushBits.length));
    const given = new Map<number, number>();
    for (const [node, port] of mode.ports)
      if (circuit.inputRoles.get(port) === 'data') given.set(node, 0);
    for (const { scanIn, cells, inverted } of chains) {
      given.set(circuit.terminalLine[scanIn.terminal], bit(0));
      cells.forEach(({ state }, position) =>
        given.set(state, bit(position + 1) ^ Number(inverted[position])),
      );
    }
    for (let node = 0; node < nodeCount; node++) {
      const literal = mode.literals[node];
      if (literal < 2) values[node] = literal;
      else if (!isGateOp(op[node])) values[node] = given.get(node) ?? X;
      else
        values[node] =
          values[this.latchInputs.get(node) ?? -1] ??
          evaluateNode(op[node], fanin, faninStart[node], faninStart[node + 1], values);
    }
  }

  shows(fault: LineFault): boolean {
    const { values, queue } = this;
    const { network } = this.circuit;
    const [line, stuck] = [placeOf(fault), stuckValueOf(fault)];
    if (values[sourceOf(network, line)] !== (stuck ^ 1)) return false;
    const changed = new Map<number, number>();
    const onEdge = (edge: number): number =>
      edge + network.nodeCount === line
        ? stuck
        : (changed.get(network.fanin[edge]) ?? values[network.fanin[edge]]);
    for (queue.add(firstAffected(network, line)); !queue.isEmpty;) {
      const node = queue.take();
      const inputs = Uint8Array.from(faninOf(network, node), (_, index) =>
        onEdge(network.faninStart[node] + index),
      );
      const passed = this.latchInputs.get(node);
      const value =
        node === line
          ? stuck
          : passed === undefined
            ? evaluateNode(network.op[node], [...inputs.keys()], 0, inputs.length, inputs)
            : (changed.get(passed) ?? values[node]);
      if (this.isWatched[node] && value + values[node] === 1) return (queue.clear(), true);
      // Inside a latch the good value is X, and the change must still reach its output.
      if (
        value === values[node] &&
        (value !== X || this.latchInputs.size === 0 || network.weight[node])
      )
        continue;
      changed.set(node, value);
      for (const reader of fanoutOf(network, node)) queue.add(reader);
    }
    return false;
  }
}
