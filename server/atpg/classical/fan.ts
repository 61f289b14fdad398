import {
  controllingValue,
  faninOf,
  inversionOf,
  isParity,
  type Network,
  Op,
} from '../../circuit/network';
import { NodeQueue } from '../../circuit/node-queue';
import { X } from '../../netlist/logic';
import { Outcome } from '../../engines/solve/circuit-solver';
import type { Engine, EngineSetting } from './engine';
import { literal, type Signal } from './implication';
import { deadEnd, type Move, Search, type Strategy } from './search';

/**
 * FAN does not say which value wins a tied vote, and one early wrong guess often causes a long
 * search. So the search restarts with the other value after this many backtracks.
 */
const backtracksBeforeRestart = 100;

/**
 * Fujiwara and Shimono's FAN: immediate implication in both directions, unique sensitisation, a
 * multiple backtrace, and decisions on stems and head lines.
 */
export function fan(setting: EngineSetting): Engine {
  const search = new Search(setting);
  const choices = new Fan(search);
  const strategy = (tie: number): Strategy =>
    choices.strategy(() => sensitiseUniquely(search), tie);
  return search.engine(() => {
    if (!search.activate()) return Outcome.Impossible;
    const mark = search.state.trail.length;
    const outcome = search.run(strategy(0), backtracksBeforeRestart);
    if (outcome !== Outcome.GaveUp || !search.canGoOn) return outcome;
    search.undoTo(mark);
    search.note({ reason: 'restartTies', figures: [search.backtracks] });
    return search.run(strategy(1));
  });
}

/**
 * FAN's free lines, by node: 1 if its fan-in cone is a tree, where justification cannot conflict.
 */
export function freeLines(network: Network): Uint8Array {
  const { nodeCount, op, fanoutStart } = network;
  const isFree = new Uint8Array(nodeCount);
  const isFreeAndUnbranched = (node: number): boolean =>
    isFree[node] === 1 && fanoutStart[node + 1] - fanoutStart[node] === 1;
  for (let node = 0; node < nodeCount; node++)
    isFree[node] = Number(
      op[node] !== Op.Unknown && faninOf(network, node).every(isFreeAndUnbranched),
    );
  return isFree;
}

/**
 * Unique sensitisation: sets the side inputs of each dominator of the X-paths from `start`, until
 * nothing more follows. With `keepsError`, a dominator's value in one circuit also implies the
 * opposite value in the other. False on a conflict.
 */
export function sensitiseUniquely(search: Search, keepsError = false, start?: number): boolean {
  const { state, routes } = search;
  for (let length = -1; length < state.trail.length;) {
    length = state.trail.length;
    if (!search.hasRoute(start)) return false;
    for (const gate of routes.dominators) {
      const needed = routes.sideValues(gate);
      const [good, faulty] = [state.values[gate], state.values[state.faulty(gate)]];
      if (keepsError && good === X && faulty <= 1) needed.push(literal(gate, faulty ^ 1));
      if (keepsError && faulty === X && good <= 1)
        needed.push(literal(state.faulty(gate), good ^ 1));
      if (needed.length > 0 && !search.demand(needed, { reason: 'unique', gate })) return false;
    }
  }
  return true;
}

/** FAN's choice of decisions by multiple backtrace. SOCRATES and recursive learning use it too. */
export class Fan {
  private readonly isFree: Uint8Array;
  /** By signal and value: the number of objectives that ask for it. */
  private readonly votes: Float64Array;
  /** Signals with votes, the deepest first. */
  private readonly queue: NodeQueue;

  constructor(private readonly search: Search) {
    const { network } = search;
    this.isFree = freeLines(network);
    this.votes = new Float64Array(4 * network.nodeCount);
    this.queue = new NodeQueue(2 * network.nodeCount);
  }

  /**
   * `deduce` runs before each decision. It must survey the X-paths, and return false on a conflict.
   */
  strategy(deduce: (depth: number) => boolean, tie = 0): Strategy {
    return { next: (taken) => (deduce(taken.length) ? this.decide(tie) : deadEnd) };
  }

  private decide(tie: number): Move {
    const { search } = this;
    const { state, routes, network } = search;
    const unjustified = state.unjustified();
    const bound = unjustified.filter((signal) => !this.isHead(signal));
    if (routes.isOut && bound.length === 0)
      return unjustified.length > 0 ? search.justify(unjustified[0], 'tree') : 'found';

    for (const signal of bound) this.vote(signal, state.values[signal], 1);
    const gate = routes.isOut ? undefined : search.bestOf(routes.frontier);
    if (gate !== undefined) {
      const op = network.op[gate];
      for (const input of state.openInputs(state.values[gate] === X ? gate : state.faulty(gate)))
        this.vote(input, isParity(op) ? search.easierValue(input) : controllingValue(op) ^ 1, 1);
    }
    return this.multipleBacktrace(tie);
  }

  private multipleBacktrace(tie: number): Move {
    const { search, votes, queue } = this;
    const { state, network } = search;
    const { nodeCount, fanoutStart } = network;
    let head = { signal: -1, value: 0, votes: 0 };
    let stem: Move | undefined;
    while (!queue.isEmpty) {
      const key = queue.take();
      const node = nodeCount - 1 - (key >> 1);
      const signal = node + (key & 1) * nodeCount;
      const counts = [votes[2 * signal], votes[2 * signal + 1]];
      votes[2 * signal] = votes[2 * signal + 1] = 0;
      if (stem) continue;
      const value = counts[0] === counts[1] ? tie : Number(counts[1] > counts[0]);
      const isContested =
        Math.min(...counts) > 0 &&
        state.values[signal] === X &&
        fanoutStart[node + 1] - fanoutStart[node] > 1 &&
        !state.isInCone(node) &&
        !state.mayBeUnknown[node];
      if (this.isHead(signal)) {
        const total = counts[0] + counts[1];
        if (total > head.votes) head = { signal, value, votes: total };
      } else if (isContested) stem = search.branch(signal, value, { reason: 'stem' });
      else counts.forEach((count, wanted) => count > 0 && this.passBack(signal, wanted, count));
    }
    return stem ?? search.branch(head.signal, head.value, { reason: 'head' });
  }

  private passBack(signal: Signal, wanted: number, count: number): void {
    const { search } = this;
    const { state, network } = search;
    const op = network.op[state.nodeOf(signal)];
    const open = state.openInputs(signal);
    state.work += 2 * open.length;
    if (!isParity(op) && (wanted ^ inversionOf(op)) !== controllingValue(op)) {
      for (const input of open) this.vote(input, wanted ^ inversionOf(op), count);
      return;
    }
    const [easiest, value] = search.easiestJustification(signal);
    if (!isParity(op)) return this.vote(easiest, value, count);
    let parity = search.parityLeft(signal, wanted);
    for (const input of open.filter((other) => other !== easiest)) {
      this.vote(input, search.easierValue(input), count);
      parity ^= search.easierValue(input);
    }
    this.vote(easiest, parity, count);
  }

  private vote(signal: Signal, value: number, count: number): void {
    const { nodeCount } = this.search.network;
    this.votes[2 * signal + value] += count;
    this.queue.add(2 * (nodeCount - 1 - (signal % nodeCount)) + Number(signal >= nodeCount));
  }

  /** A backtrace stops at the first free line. */
  private isHead(signal: Signal): boolean {
    const { state, network } = this.search;
    const node = state.nodeOf(signal);
    return network.op[node] === Op.Control || (this.isFree[node] === 1 && !state.isInCone(node));
  }
}
