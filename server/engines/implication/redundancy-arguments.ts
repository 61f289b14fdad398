import { reachable } from '../../base/reachable';
import {
  controllingValue,
  faninOf,
  fanoutOf,
  firstAffected,
  isGateOp,
  isParity,
  type Network,
  sourceOf,
} from '../../circuit/network';
import { NodeQueue } from '../../circuit/node-queue';
import { type LineFault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import { FaultMiter } from '../solve/fault-miter';
import type { SolverFactory } from '../solve/formula';
import { type Assignment, Implications } from './implications';
import { type Requirement, Requirements } from './requirements';

export interface Step extends Assignment {
  readonly because: readonly Assignment[];
}

/** Why a redundant fault has no test, in the plainest form that could be found. */
export type Argument =
  /** Whichever value `split` has, it forces `node` to `value`, through `cases[0]` or `cases[1]`. */
  | ({
      readonly kind: 'constant';
      readonly split: number;
      readonly cases: readonly Assignment[][];
    } & Assignment)
  /** The necessary assignments force `node` to both values. */
  | {
      readonly kind: 'conflict';
      readonly needs: Requirement[];
      readonly steps: Step[];
      readonly node: number;
    }
  /** The necessary assignments block these gates, and with them every path. */
  | {
      readonly kind: 'blocked';
      readonly needs: Requirement[];
      readonly steps: Step[];
      readonly gates: number[];
    }
  /** The gates that a SAT proof needed. Empty if finding them took too long. */
  | { readonly kind: 'proof'; readonly gates: number[] };

const budget = 20_000;
const mostSplits = 48;
/** Naming the gates of a proof is a courtesy, so it has a budget: gates times conflicts in one, and gates in all. */
const workPerProof = 2e7;
const gatesInAllProofs = 200_000;

export class RedundancyExplainer {
  private readonly implications: Implications;
  private readonly requirements: Requirements;
  private gatesLeft = gatesInAllProofs;

  constructor(
    private readonly network: Network,
    private readonly createSolver: SolverFactory,
    private readonly shouldStop: () => boolean,
  ) {
    this.implications = new Implications(network);
    this.requirements = new Requirements(network);
  }

  explain(fault: LineFault): Argument {
    const site = sourceOf(this.network, placeOf(fault));
    return (
      this.byConstant(site, stuckValueOf(fault)) ??
      this.byImplication(fault) ?? { kind: 'proof', gates: this.proofGates(fault) }
    );
  }

  private byConstant(node: number, value: number): Argument | undefined {
    const { network, implications } = this;
    const cone = new Set([node]);
    for (const member of cone) {
      if (cone.size < 8 * mostSplits) for (const input of faninOf(network, member)) cone.add(input);
    }
    const splits = [...cone].filter(
      (member) => member !== node && fanoutOf(network, member).length > 1,
    );
    for (const split of splits.slice(0, mostSplits)) {
      // Per case: the values that lead to the node, from it backwards while one value alone is the reason.
      const chains: Step[][] = [];
      for (const splitValue of [0, 1]) {
        implications.undoTo(0);
        implications.assign(split, splitValue);
        if (!implications.propagate(budget / 10, true) || implications.values[node] !== value)
          break;
        const chain = [this.stepAt(node)];
        for (let last = chain[0]; last.because.length === 1 && last.because[0].node !== split;) {
          chain.push((last = this.stepAt(last.because[0].node)));
        }
        chains.push(chain);
      }
      if (chains.length < 2) continue;
      // Where both cases come through one node, that node is the constant to talk about.
      let depth = 0;
      const [low, high] = chains;
      while (
        low[depth + 1] &&
        low[depth + 1].node === high[depth + 1]?.node &&
        low[depth + 1].value === high[depth + 1].value
      )
        depth++;
      const cases = [[...low[depth].because], [...high[depth].because]];
      return { kind: 'constant', node: low[depth].node, value: low[depth].value, split, cases };
    }
    return undefined;
  }

  private byImplication(fault: LineFault): Argument | undefined {
    const { implications } = this;
    const all = this.requirements.of(fault, budget);
    implications.undoTo(0);
    // The nearest requirements go first, so that the argument names as few gates as it can.
    for (let taken = 0; taken < all.length && !implications.conflict;) {
      const batch = all.slice(taken, (taken = 2 * taken + 1));
      for (const { node, value } of batch) implications.assign(node, value);
      implications.propagate(budget);
    }
    const { conflict } = implications;
    if (conflict) {
      const because = implications.antecedents(conflict.node, conflict.gate, Infinity);
      const { needs, steps } = this.derivationOf([conflict.node, ...because], all);
      const clashing = all.find(
        ({ node, value }) => node === conflict.node && value === conflict.value,
      );
      if (because.length > 0)
        steps.push({
          node: conflict.node,
          value: conflict.value,
          because: because.map(this.assignmentAt),
        });
      else if (clashing) needs.push(clashing);
      return {
        kind: 'conflict',
        needs: all.filter((need) => needs.includes(need)),
        steps,
        node: conflict.node,
      };
    }
    const blockers = this.blockersOf(fault);
    return (
      blockers && {
        kind: 'blocked',
        ...this.derivationOf([...blockers.values()], all),
        gates: [...blockers.keys()],
      }
    );
  }

  /** For each gate that stops the fault, the input that closes it. Undefined if a path is left open. */
  private blockersOf(fault: LineFault): Map<number, number> | undefined {
    const { network, implications } = this;
    const { op, fanin, faninStart, nodeCount } = network;
    const line = placeOf(fault);
    const blockers = new Map<number, number>();
    const reached = new Set<number>();
    const queue = new NodeQueue(nodeCount);
    queue.add(firstAffected(network, line));
    while (!queue.isEmpty) {
      const gate = queue.take();
      const canClose = gate !== line && isGateOp(op[gate]) && !isParity(op[gate]);
      for (let edge = faninStart[gate]; canClose && edge < faninStart[gate + 1]; edge++) {
        const isSide = nodeCount + edge !== line && !reached.has(fanin[edge]);
        if (isSide && implications.values[fanin[edge]] === controllingValue(op[gate]))
          blockers.set(gate, fanin[edge]);
      }
      if (blockers.has(gate)) continue;
      if (network.isObserved[gate] || reached.size > budget) return undefined;
      reached.add(gate);
      for (const reader of fanoutOf(network, gate)) queue.add(reader);
    }
    return blockers;
  }

  private derivationOf(
    ends: readonly number[],
    all: readonly Requirement[],
  ): { needs: Requirement[]; steps: Step[] } {
    const { implications } = this;
    const involved = new Set(ends);
    const steps: Step[] = [];
    const assumedNodes = new Set<number>();
    for (const node of involved) {
      const step = this.stepAt(node);
      if (step.because.length > 0) steps.push(step);
      else assumedNodes.add(node);
      for (const earlier of step.because) involved.add(earlier.node);
    }
    steps.sort((a, b) => implications.time[a.node] - implications.time[b.node]);
    return {
      needs: all.filter(
        ({ node, value }) => implications.values[node] === value && assumedNodes.delete(node),
      ),
      steps,
    };
  }

  private readonly assignmentAt = (node: number): Assignment => ({
    node,
    value: this.implications.values[node],
  });

  private stepAt(node: number): Step {
    const because = this.implications.antecedents(node, this.implications.reasons[node]);
    return { ...this.assignmentAt(node), because: because.map(this.assignmentAt) };
  }

  /**
   * The first unsatisfiable core has gates that it does not need, so the proof is repeated on the
   * core alone.
   */
  proofGates(fault: LineFault): number[] {
    if (this.gatesLeft <= 0 || this.shouldStop()) return [];
    const solver = this.createSolver();
    try {
      let needed = [...new FaultMiter(this.network, fault, solver, true).guards];
      this.gatesLeft -= needed.length;
      const conflicts = Math.min(50_000, Math.ceil(workPerProof / needed.length));
      let gates: number[] = [];
      for (let round = 0; round < 3; round++) {
        const assumptions = needed.map(([, guard]) => guard);
        if (
          solver.solve({ assumptions, conflicts, shouldStop: this.shouldStop }) !== 'unsatisfiable'
        )
          break;
        needed = needed.filter(([, guard]) => solver.needed(guard)).reverse();
        gates = needed.map(([gate]) => gate);
      }
      return this.nearestFirst(gates, fault);
    } finally {
      solver.dispose();
    }
  }

  private nearestFirst(gates: readonly number[], fault: LineFault): number[] {
    const { network } = this;
    const left = new Set(gates);
    const reached = reachable([firstAffected(network, placeOf(fault))], (node) =>
      [...faninOf(network, node), ...fanoutOf(network, node)].filter((next) => left.has(next)),
    );
    return [...[...reached].filter((node) => left.delete(node)), ...left];
  }
}
