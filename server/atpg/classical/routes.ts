import { controllingValue, isGateOp, isParity } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { type Implicator, type SignalLiteral, literal, unknown } from './implication';

/**
 * The X-paths, or routes, by which the fault effect can still reach a PO or PPO, as of the last
 * `survey`.
 */
export class Routes {
  /** The D-frontier: gates on a route that the error has reached, but not passed. */
  frontier: number[] = [];
  /** The gates that every route crosses, in order. */
  dominators: number[] = [];
  /** Whether the fault effect has reached a PO or PPO. */
  isOut = false;
  /** By node of the cone: 1 if its good and faulty values may still differ. */
  readonly mayDiffer: Uint8Array;
  private readonly leadsOut: Uint8Array;
  /** By node: 1 on a route from the start, and 2 if the fault effect has already arrived. */
  private readonly reach: Uint8Array;

  constructor(private readonly state: Implicator) {
    [this.mayDiffer, this.leadsOut, this.reach] = [0, 1, 2].map(
      () => new Uint8Array(state.network.nodeCount),
    );
  }

  /** The X-path check: false if no route is left from `start` to an output. */
  survey(start = this.state.cone[0]): boolean {
    const { state, mayDiffer, leadsOut, reach } = this;
    const { cone } = state;
    const { fanout, fanoutStart, isObserved } = state.network;
    for (const node of cone) mayDiffer[node] = leadsOut[node] = reach[node] = 0;
    mayDiffer[cone[0]] = 1;
    const live: number[] = [];
    for (const node of cone) {
      if (!mayDiffer[node]) continue;
      if (this.isClosed(node)) mayDiffer[node] = 0;
      else {
        live.push(node);
        for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++)
          mayDiffer[fanout[index]] = 1;
      }
    }
    for (let at = live.length - 1; at >= 0; at--) {
      const node = live[at];
      let leads = isObserved[node] === 1;
      for (let index = fanoutStart[node]; !leads && index < fanoutStart[node + 1]; index++)
        leads = this.isOnRoute(fanout[index]);
      leadsOut[node] = Number(leads);
    }
    state.work += (cone.length >> 1) + 2 * live.length;

    this.frontier = [];
    this.dominators = [];
    this.isOut = false;
    reach[start] = 2;
    // In level order, a gate dominates if no edge of a route jumps over it.
    let furthest = start;
    for (const node of live) {
      if (!reach[node] || !leadsOut[node]) continue;
      if (furthest === node) this.dominators.push(node);
      const hasError = state.hasError(node);
      if (reach[node] === 2 && !hasError) this.frontier.push(node);
      if (isObserved[node]) furthest = Infinity;
      this.isOut ||= hasError && isObserved[node] === 1;
      for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++) {
        const reader = fanout[index];
        if (!this.isOnRoute(reader)) continue;
        reach[reader] = Math.max(reach[reader], hasError ? reach[node] : 1);
        furthest = Math.max(furthest, reader);
      }
    }
    return leadsOut[start] === 1;
  }

  isOnRoute(node: number): boolean {
    return this.leadsOut[node] === 1 && this.state.isInCone(node);
  }

  /** The gates that block the fault effect. */
  blockers(): number[] {
    const { state, mayDiffer } = this;
    const { fanin, faninStart } = state.network;
    return state.cone.filter(
      (node) =>
        !mayDiffer[node] &&
        (node === state.cone[0] ||
          fanin
            .subarray(faninStart[node], faninStart[node + 1])
            .some((input) => state.isInCone(input) && mayDiffer[input])),
    );
  }

  /**
   * The assignments still needed to sensitise a gate: the non-controlling value on each side input.
   */
  sideValues(gate: number): SignalLiteral[] {
    const { state } = this;
    const { op, fanin, faninStart } = state.network;
    const needed: SignalLiteral[] = [];
    if (!isGateOp(op[gate]) || isParity(op[gate]) || gate === state.site) return needed;
    const passing = controllingValue(op[gate]) ^ 1;
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      const input = fanin[edge];
      const isSide =
        !state.isFaultyEdge(edge) &&
        !(state.isInCone(input) && (this.mayDiffer[input] || state.mayBeUnknown[input]));
      if (!isSide) continue;
      if (state.values[input] !== passing) needed.push(literal(input, passing));
      if (state.isInCone(input) && state.values[state.faulty(input)] !== passing)
        needed.push(literal(state.faulty(input), passing));
    }
    return needed;
  }

  private isClosed(node: number): boolean {
    const { state } = this;
    const good = state.values[node];
    const faulty = state.values[state.faulty(node)];
    if (good === unknown || faulty === unknown) return true;
    return (good === faulty && good !== X) || state.values[state.relation(node)] === 0;
  }
}
