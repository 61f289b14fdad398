// Proves faults untestable, or finds their tests, in one SAT solver that keeps what it learns.
import { faninCone, inLevelOrder } from '../../circuit/cones';
import { type LineFault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import {
  controllingValue,
  fanoutOf,
  firstAffected,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  Op,
  partsOf,
  type Pattern,
  sourceOf,
} from '../../circuit/network';
import { NodeQueue } from '../../circuit/node-queue';
import { X } from '../../netlist/logic';
import {
  type Answer,
  falseLiteral,
  Formula,
  type Literal,
  type SatSolver,
  trueLiteral,
} from './formula';

export interface WindowAnswer {
  readonly answer: Answer;
  /** It takes the fault's effect to the edge of the window, and perhaps no further. */
  readonly pattern?: Pattern;
  /** The window held all that the fault can reach. */
  readonly isWhole: boolean;
}

/**
 * The good circuit is written once and shared by all faults, with the constants and implications
 * that are learned of it. A fault's copy covers only a window of the gates after it, whose edge
 * counts as observed, and an X is a free input. So 'unsatisfiable' is a proof, and a pattern is a
 * guess for simulation to check.
 */
export class WindowMiter {
  private readonly formula: Formula;
  /** By node, or 0 while it is not written. */
  private readonly good: Int32Array;
  private readonly queue: NodeQueue;
  /** While set, clauses hold only for the question that assumes this literal. */
  private question: Literal | undefined;

  constructor(
    private readonly network: Network,
    private readonly solver: SatSolver,
  ) {
    this.good = new Int32Array(network.nodeCount);
    this.queue = new NodeQueue(network.nodeCount);
    this.formula = new Formula({ ...solver, addClause: (clause) => this.addClause(clause) });
    if (network.constraint < 0) return;
    this.writeGood([network.constraint]);
    solver.addClause([this.good[network.constraint]]);
  }

  ask(
    target: LineFault,
    mostGates: number,
    limits: { conflicts: number; shouldStop: () => boolean },
  ): WindowAnswer {
    const { network, solver, good } = this;
    const [fault, condition] = partsOf(network, target);
    const { window, isWhole } = this.windowFrom(firstAffected(network, placeOf(fault)), mostGates);
    this.writeGood(condition < 0 ? window : [...window, condition >> 1]);
    const question = (this.question = this.formula.variable());
    this.writeFaulty(fault, window);
    if (condition >= 0) this.addClause([good[condition >> 1] * (condition & 1 ? 1 : -1)]);
    this.question = undefined;
    const answer = solver.solve({ ...limits, assumptions: [question] });
    const pattern =
      answer === 'satisfiable'
        ? Uint8Array.from(network.controls, (node) => (good[node] ? +solver.value(good[node]) : X))
        : undefined;
    solver.addClause([-question]);
    return { answer, pattern, isWhole };
  }

  private addClause(clause: readonly Literal[]): void {
    this.solver.addClause(this.question ? [...clause, -this.question] : clause);
  }

  /** The first gates after a node, in level order, so that no path leaves them and comes back. */
  private windowFrom(first: number, mostGates: number): { window: number[]; isWhole: boolean } {
    const { queue, network } = this;
    const window: number[] = [];
    for (queue.add(first); !queue.isEmpty && window.length < mostGates;) {
      const node = window[window.push(queue.take()) - 1];
      for (const reader of fanoutOf(network, node)) queue.add(reader);
    }
    const isWhole = queue.isEmpty;
    queue.clear();
    return { window, isWhole };
  }

  private writeGood(nodes: readonly number[]): void {
    const { network, good } = this;
    const roots = nodes.filter((node) => !good[node]);
    for (const node of inLevelOrder(faninCone(network, roots, (input) => !good[input])))
      good[node] = this.gate(node, (edge) => good[network.fanin[edge]]);
  }

  private writeFaulty(fault: LineFault, window: readonly number[]): void {
    const { network, good, formula } = this;
    const line = placeOf(fault);
    const stuck = stuckValueOf(fault) ? trueLiteral : falseLiteral;
    const faulty = new Map<number, Literal>();
    const differs = new Map<number, Literal>();
    const faultyAt = (edge: number): Literal =>
      network.nodeCount + edge === line
        ? stuck
        : (faulty.get(network.fanin[edge]) ?? good[network.fanin[edge]]);
    for (const node of window) {
      const value = node === line ? stuck : this.gate(node, faultyAt);
      const differing = formula.variable();
      faulty.set(node, value);
      differs.set(node, differing);
      this.addClause([-differing, good[node], value]);
      this.addClause([-differing, -good[node], -value]);
    }
    for (const [node, differing] of differs) {
      const onward = Array.from(fanoutOf(network, node), (reader) => differs.get(reader) ?? 0);
      if (!network.isObserved[node] && !onward.includes(0)) this.addClause([-differing, ...onward]);
    }
    this.addClause([differs.get(window[0]) as Literal]);
    this.addClause([good[sourceOf(network, line)] * -stuck]);
  }

  private gate(node: number, literalAt: (edge: number) => Literal): Literal {
    const { formula } = this;
    const { faninStart } = this.network;
    const op: Op = this.network.op[node];
    if (op === Op.Zero || op === Op.One) return op === Op.One ? trueLiteral : falseLiteral;
    if (!isGateOp(op)) return formula.variable();
    const inputs: Literal[] = [];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      inputs.push(literalAt(edge));
    const plain = isParity(op)
      ? inputs.reduce((a, b) => formula.xor(a, b))
      : controllingValue(op)
        ? formula.or(inputs)
        : formula.and(inputs);
    return inversionOf(op) ? -plain : plain;
  }
}
