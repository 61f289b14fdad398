import type { LineFault } from '../../circuit/faults/fault';
import { type CircuitSolver, type Literals, Outcome } from '../../engines/solve/circuit-solver';
import { LiteralSet } from './literal-set';

const abortLimitPerPair = 50;
const searches = 24;

/**
 * Finds independent fault sets, after Paruchuri, "Independent Fault Sets". Two testable faults are
 * independent if no pattern detects both. Each fault of such a set needs a pattern of its own, so
 * the set's size is a lower bound on the pattern count.
 */
export class Independence {
  /** By fault: the values that all its tests have. Two faults whose values clash are independent. */
  private readonly necessary: Literals[] = [];
  private readonly implied: LiteralSet[] = [];
  /** By pair of faults, in rows: 1 if the two are proved independent. */
  private readonly apart: Uint8Array;

  constructor(
    private readonly solver: CircuitSolver,
    private readonly faults: ArrayLike<LineFault>,
    nodeCount: number,
  ) {
    const count = faults.length;
    this.apart = new Uint8Array(count * count);
    for (let fault = 0; fault < count; fault++) {
      const { leading, all } = solver.necessary(faults[fault]);
      this.necessary.push(leading);
      this.implied.push(new LiteralSet(nodeCount, all));
      for (let other = 0; other < fault; other++) {
        if (
          this.implied[other].contradicts(leading) ||
          this.implied[fault].contradicts(this.necessary[other])
        )
          this.setApart(fault, other);
      }
    }
  }

  /** Proves more pairs independent by search, among the most promising faults first. */
  deepen(
    work: number,
    shareATest: (a: number, b: number) => boolean,
    shouldStop: () => boolean,
  ): void {
    const { solver } = this;
    const limit = solver.work + work;
    const ranked = this.byDegree([...this.necessary.keys()]);
    solver.seed(0);
    ranked.forEach((fault, rank) => {
      for (const other of solver.work < limit && !shouldStop() ? ranked.slice(0, rank) : []) {
        if (this.areApart(fault, other) || shareATest(fault, other)) continue;
        if (this.excludes(fault, other) || this.excludes(other, fault)) this.setApart(fault, other);
      }
    });
  }

  /** The largest set that greedy searches from the most promising faults find. */
  largestSet(among = [...this.necessary.keys()]): number[] {
    const ranked = this.byDegree(among);
    let best: number[] = [];
    for (const first of ranked
      .filter((_, rank) => rank % Math.ceil(ranked.length / (2 * searches)) === 0)
      .slice(0, searches)) {
      const set = [first];
      for (let rest = ranked.filter((fault) => this.areApart(first, fault)); rest.length > 0;) {
        if (set.length + rest.length <= best.length) break;
        // Ranking again takes quadratic time, which pays only once few candidates are left.
        const next = rest.length < 100 ? this.firstByDegree(rest) : rest[0];
        set.push(next);
        rest = rest.filter((fault) => this.areApart(next, fault));
      }
      if (set.length > best.length) best = set;
    }
    return best;
  }

  /**
   * Groups faults for dynamic compaction. Each fault of the largest independent set is a primary
   * fault. The faults of the next sets join compatible groups as secondary faults, starting with
   * the pairs that share the most necessary values.
   */
  matchedGroups(setCount: number): number[][] {
    const groups = this.largestSet().map((fault) => [fault]);
    const used = new Set(groups.flat());
    for (let round = 1; round < setCount; round++) {
      const set = this.largestSet([...this.necessary.keys()].filter((fault) => !used.has(fault)));
      const pairs = set.flatMap((fault) =>
        groups
          .filter((group) => !group.some((member) => this.areApart(member, fault)))
          .map((group) => ({
            fault,
            group,
            shared: group.reduce(
              (sum, member) => sum + this.implied[member].countOf(this.necessary[fault]),
              0,
            ),
          })),
      );
      const matched = new Set<number[]>();
      for (const { fault, group } of pairs.sort((a, b) => b.shared - a.shared)) {
        if (used.has(fault) || matched.has(group)) continue;
        group.push(fault);
        matched.add(group);
        used.add(fault);
      }
      for (const fault of set) used.add(fault);
    }
    return groups;
  }

  private excludes(fault: number, other: number): boolean {
    this.solver.loadConditions(this.necessary[fault]);
    return this.solver.extend(this.faults[other], abortLimitPerPair) === Outcome.Impossible;
  }

  private byDegree(faults: readonly number[]): number[] {
    const { apart } = this;
    const degrees = new Int32Array(this.faults.length);
    for (const fault of faults) degrees[fault] = sumAt(apart, fault * degrees.length, faults);
    return faults.toSorted((a, b) => degrees[b] - degrees[a]);
  }

  private firstByDegree(faults: readonly number[]): number {
    let [best, most] = [-1, -1];
    for (let index = 0; index < faults.length && most < faults.length - 1; index++) {
      const degree = sumAt(this.apart, faults[index] * this.faults.length, faults);
      if (degree <= most) continue;
      best = faults[index];
      most = degree;
    }
    return best;
  }

  private areApart(a: number, b: number): boolean {
    return this.apart[a * this.faults.length + b] === 1;
  }

  private setApart(a: number, b: number): void {
    this.apart[a * this.faults.length + b] = this.apart[b * this.faults.length + a] = 1;
  }
}

/** A small function with a plain loop, because a short run is over before a larger one is optimised. */
function sumAt(table: Uint8Array, row: number, columns: readonly number[]): number {
  let sum = 0;
  for (let index = 0; index < columns.length; index++) sum += table[row + columns[index]];
  return sum;
}
