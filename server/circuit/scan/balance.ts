import { randomWords, shuffle } from '../../base/random';
import { membersOf, sizeOf } from '../../base/groups';
import { faninOf, fanoutOf, type Network, Op } from '../network';
import { feedsItself, type FlopGraph, flopGraphOf, nodeOfSource, targetFinder } from './flop-graph';
import { Partition } from '../../base/partition';

const searchSteps = 30_000_000;
const sweeps = 150;

/**
 * Finds and removes unbalance: two paths with the same ends and different numbers of unscanned
 * flops. A scanned flop ends the paths into it and starts new ones, as ports do.
 *
 * With `splitsInputs`, the fanout branches of an input or a scanned flop count as separate inputs,
 * unless they reach one place at the same depth. That is Fujiwara's internally balanced structure.
 */
export class Balance {
  private readonly graph: FlopGraph;
  private readonly targetsOf: (node: number) => Int32Array;
  private readonly branches = new Map<number, Int32Array[]>();
  /**
   * These describe the last walk: the targets in the order reached, and by target its depth and the
   * flop before it.
   */
  private readonly reached: number[] = [];
  private readonly depth: Int32Array;
  private readonly cameFrom: Int32Array;
  private steps = 0;

  constructor(
    private readonly network: Network,
    private readonly splitsInputs: boolean,
  ) {
    this.graph = flopGraphOf(network);
    this.targetsOf = targetFinder(network);
    this.depth = new Int32Array(network.observed.length).fill(-1);
    this.cameFrom = new Int32Array(network.observed.length);
  }

  /** Flops on unbalanced paths; none if the circuit is balanced. The unscanned flops must hold no cycle. */
  obstacles(scanned: Uint8Array): number[] {
    const found = new Set<number>();
    for (let source = 0; source < this.network.controls.length; source++) {
      if (this.startsPaths(scanned, source))
        for (const flop of this.unbalanceFrom(scanned, source) ?? []) found.add(flop);
    }
    return [...found].sort((one, other) => one - other);
  }

  /**
   * Anneals a balanced choice into one with fewer scanned flops. Each move unscans one flop and
   * scans those that then upset the balance.
   */
  improve(start: Uint8Array, excluded: Uint8Array, lowerBound: number): Uint8Array {
    const random = randomWords(1);
    const scanned = start.slice();
    const candidates = [...scanned.keys()].filter(
      (flop) => !excluded[flop] && !feedsItself(this.graph, flop),
    );
    let count = scanned.reduce((sum, bit) => sum + bit, 0);
    let [best, fewest] = [start, count];
    this.steps = 0;
    for (let sweep = 0; sweep < sweeps && fewest > lowerBound; sweep++) {
      const heat = 0.3 * (1 - Math.max(sweep / sweeps, (1.2 * this.steps) / searchSteps));
      for (const flop of shuffle(candidates, random)) {
        if (!scanned[flop] || this.steps > searchSteps) continue;
        let allowed = Math.min(sweep, 1);
        while (allowed > 0 && (random() >>> 0) / 2 ** 32 < heat) allowed++;
        const joined: number[] = [];
        scanned[flop] = 0;
        let paths = this.unbalanceThrough(scanned, flop);
        while (paths && joined.length < allowed) {
          const choices = paths.filter((other) => other !== flop && !excluded[other]);
          if (choices.length === 0) break;
          joined.push(choices[(random() >>> 0) % choices.length]);
          scanned[joined[joined.length - 1]] = 1;
          paths = this.unbalanceThrough(scanned, flop);
        }
        if (paths) {
          scanned[flop] = 1;
          for (const other of joined) scanned[other] = 0;
        } else {
          count += joined.length - 1;
        }
      }
      if (count < fewest) [best, fewest] = [scanned.slice(), count];
      if (this.steps > searchSteps) break;
    }
    return best;
  }

  private startsPaths(scanned: Uint8Array, source: number): boolean {
    // An input lies past the end of `scanned`, so it is never 0 there.
    return scanned[source] !== 0 || sizeOf(this.graph.predecessors, source) === 0;
  }

  /**
   * Finds the flops on unbalanced paths, given that the circuit was balanced until this flop was
   * unscanned.
   */
  private unbalanceThrough(scanned: Uint8Array, flop: number): number[] | undefined {
    const own = this.unbalanceFrom(scanned, flop);
    if (own) return own;
    const ancestors = new Set(membersOf(this.graph.predecessors, flop));
    for (const source of ancestors) {
      this.steps += 10;
      if (this.startsPaths(scanned, source)) {
        const paths = this.unbalanceFrom(scanned, source);
        if (paths) return paths;
      } else {
        for (const earlier of membersOf(this.graph.predecessors, source)) ancestors.add(earlier);
      }
    }
    return undefined;
  }

  private unbalanceFrom(scanned: Uint8Array, source: number): number[] | undefined {
    const whole = this.walk(scanned, [membersOf(this.graph.successors, source)]);
    if (!whole || !this.splitsInputs || scanned[source] === 0) return whole;
    const branches = this.branchesOf(source);
    const together = new Partition(branches.length);
    const firstAt = new Map<number, number>();
    for (const [branch, targets] of branches.entries()) {
      const paths = this.walk(scanned, [targets]);
      if (paths) return paths;
      this.steps += 5 * this.reached.length;
      for (const target of this.reached) {
        const place = this.depth[target] * this.depth.length + target;
        together.merge(branch, firstAt.get(place) ?? branch);
        firstAt.set(place, branch);
      }
    }
    const inputs = branches.map((): Int32Array[] => []);
    branches.forEach((targets, branch) => inputs[together.find(branch)].push(targets));
    for (const input of inputs) {
      const paths = input.length > 1 && this.walk(scanned, input);
      if (paths) return paths;
    }
    return undefined;
  }

  /** What each fanout branch of a source reaches through logic. */
  private branchesOf(source: number): Int32Array[] {
    const { network } = this;
    let branches = this.branches.get(source);
    if (branches) return branches;
    let readers = fanoutOf(network, nodeOfSource(network, source));
    // A cell's output pin is a buffer after its state.
    const isBuffer = (node: number): boolean =>
      network.op[node] === Op.And && faninOf(network, node).length === 1;
    while (readers.length === 1 && isBuffer(readers[0]) && !network.isObserved[readers[0]])
      readers = fanoutOf(network, readers[0]);
    branches = Array.from(readers, (reader) => this.targetsOf(reader));
    this.branches.set(source, branches);
    return branches;
  }

  /**
   * Assigns a sequential depth to everything after the start targets. If a target gets two depths,
   * it returns the flops on the two paths.
   */
  private walk(scanned: Uint8Array, starts: readonly Int32Array[]): number[] | undefined {
    const { reached, depth, cameFrom } = this;
    const { start, members } = this.graph.successors;
    for (const target of reached) depth[target] = -1;
    reached.length = 0;
    for (const targets of starts) {
      this.steps += 10 + targets.length;
      for (const target of targets) {
        if (depth[target] < 0) reached.push(target);
        depth[target] = 0;
        cameFrom[target] = -1;
      }
    }
    for (const flop of reached) {
      if (scanned[flop] !== 0) continue;
      this.steps += start[flop + 1] - start[flop];
      for (let edge = start[flop]; edge < start[flop + 1]; edge++) {
        const target = members[edge];
        if (depth[target] < 0) {
          depth[target] = depth[flop] + 1;
          cameFrom[target] = flop;
          reached.push(target);
        } else if (depth[target] !== depth[flop] + 1) {
          const paths = new Set<number>();
          for (const end of [flop, cameFrom[target]])
            for (let at = end; at >= 0; at = cameFrom[at]) paths.add(at);
          return [...paths];
        }
      }
    }
    return undefined;
  }
}
