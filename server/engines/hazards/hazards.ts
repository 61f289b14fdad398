import {
  controllingValue,
  faninOf,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  Op,
} from '../../circuit/network';
import {
  Bdd,
  BddLimitError,
  type BddLimits,
  type BddNode,
  type Cube,
  one,
  zero,
} from '../solve/bdd';

export const enum Role {
  Gate,
  /** The output of a flop or latch. It is a source that changes independently of its inputs. */
  Stored,
  /** A node inside a library cell. A cell is assumed to make no glitch of its own. */
  InsideCell,
}

export interface HazardBudget {
  /** The BDD node limits: for one cone, and for all cones and their BDDs together. */
  readonly perCone: number;
  readonly total: number;
  readonly mostCubes: number;
}

export type Condition = readonly (readonly [node: number, value: number])[];

/**
 * A static hazard. While only `source` changes, in either direction, a node that starts and ends at
 * `level` can glitch.
 */
export interface Hazard {
  readonly source: number;
  readonly level: number;
  /** The prime cubes over the other sources under which the glitch can occur. */
  readonly conditions: readonly Condition[];
  readonly hasAllConditions: boolean;
  /**
   * The nodes between the source and the target that may switch under the first condition, in level
   * order.
   */
  readonly racing: readonly number[];
}

export interface ConeHazards {
  readonly hazards: readonly Hazard[];
  /** It is false if a budget ran out, and there may then be more hazards. */
  readonly isComplete: boolean;
}

/** For each of 0 and 1: the condition under which a node keeps that value throughout the step. */
type Steady = readonly [BddNode, BddNode];

const mostChangingPins = 6;

/**
 * Static hazards under any gate delays, by Eichelberger's ternary simulation of a step of one source.
 * Its values are decision diagrams over the other sources, so one pass covers every vector.
 */
export function hazardsOf(
  network: Network,
  roles: Uint8Array,
  targets: readonly number[],
  budget: HazardBudget,
  shouldStop?: () => boolean,
): ConeHazards[] {
  let left = budget.total;
  return targets.map((target) => {
    const hazards: Hazard[] = [];
    let cone: Cone | undefined;
    try {
      if (left <= 0 || shouldStop?.()) throw new BddLimitError();
      cone = new Cone(network, roles, target, { mostNodes: budget.perCone, shouldStop });
      for (const hazard of cone.hazards(budget.mostCubes)) hazards.push(hazard);
      left -= cone.cost;
      return { hazards, isComplete: true };
    } catch (error) {
      if (!(error instanceof BddLimitError)) throw error;
      left -= budget.perCone;
      return { hazards, isComplete: false };
    }
  });
}

/**
 * A cube of the sources on which the target is always at `level`. Added as a gate, it holds the
 * target there.
 */
export interface HazardTerm {
  readonly level: number;
  readonly condition: Condition;
}

/**
 * Finds prime terms that cover every hazardous step of a node. Returns undefined if that exceeds
 * `mostTerms` or the limits.
 */
export function hazardTerms(
  network: Network,
  roles: Uint8Array,
  target: number,
  mostTerms: number,
  limits: BddLimits,
): HazardTerm[] | undefined {
  const terms: HazardTerm[] = [];
  try {
    for (const term of new Cone(network, roles, target, limits).terms())
      if (terms.push(term) > mostTerms) return undefined;
    return terms;
  } catch (error) {
    if (error instanceof BddLimitError) return undefined;
    throw error;
  }
}

class Cone {
  /** In level order. */
  private readonly nodes: number[];
  /**
   * The sources are in BDD variable order. That order is depth first, which keeps related sources
   * together.
   */
  private readonly sources: number[] = [];
  private readonly functions = new Map<number, Steady>();
  private readonly suspects: number[];
  private readonly bdd: Bdd;
  private visits = 0;

  constructor(
    private readonly network: Network,
    private readonly roles: Uint8Array,
    private readonly target: number,
    private readonly limits: BddLimits,
  ) {
    const reached = new Set<number>();
    for (const stack = [target]; stack.length > 0;) {
      const node = stack.pop() as number;
      if (reached.has(node)) continue;
      if (reached.add(node).size > limits.mostNodes) throw new BddLimitError();
      if (this.isSource(node)) this.sources.push(node);
      for (const input of this.inputsOf(node)) stack.push(input);
    }
    this.nodes = [...reached].sort((a, b) => a - b);
    this.suspects = this.findSuspects();
    this.bdd = new Bdd(this.suspects.length > 0 ? this.sources.length : 0, limits);
  }

  get cost(): number {
    return this.nodes.length + this.bdd.nodeCount + this.visits / 8;
  }

  *hazards(mostCubes: number): Generator<Hazard> {
    for (const { source, level, glitches, moving } of this.steps()) {
      const cubes = [];
      for (const cube of this.bdd.primeCubes(glitches)) if (cubes.push(cube) > mostCubes) break;
      yield {
        source,
        level,
        conditions: cubes.slice(0, mostCubes).map((cube) => this.conditionOf(cube)),
        hasAllConditions: cubes.length <= mostCubes,
        racing: this.racingUnder(cubes[0], moving).filter(
          (node) => node !== source && node !== this.target,
        ),
      };
    }
  }

  *terms(): Generator<HazardTerm> {
    const { bdd } = this;
    const made: Cube[][] = [[], []];
    for (const { source, level, glitches } of this.steps()) {
      // A term spans a step only if it does not read the source that steps.
      const variable = this.sources.indexOf(source);
      const open = made[level]
        .filter((cube) => cube.every((held) => held >> 1 !== variable))
        .reduce((left, cube) => bdd.ite(bdd.fromCube(cube), zero, left), glitches);
      for (const cube of bdd.primeCubes((this.functions.get(this.target) as Steady)[level], open)) {
        made[level].push(cube);
        yield { level, condition: this.conditionOf(cube) };
      }
    }
  }

  /** For each source and level: the values of the other sources under which its step can make a glitch. */
  private *steps(): Generator<{
    source: number;
    level: number;
    glitches: BddNode;
    moving: Map<number, Steady>;
  }> {
    const { bdd, target, functions } = this;
    if (this.suspects.length === 0) return;
    this.sources.forEach((node, at) =>
      functions.set(node, [bdd.not(bdd.variable(at)), bdd.variable(at)]),
    );
    for (const node of this.nodes)
      if (!functions.has(node))
        functions.set(
          node,
          this.gate(node, (input) => functions.get(input) as Steady),
        );
    for (const source of this.suspects) {
      const [low, high, moving] = (
        [
          [one, zero],
          [zero, one],
          [zero, zero],
        ] as const
      ).map((value) => this.propagate(source, value));
      const at = (values: Map<number, Steady>, level: number): BddNode =>
        (values.get(target) as Steady)[level];
      for (const level of [0, 1]) {
        const glitches = bdd.ite(at(moving, level), zero, bdd.and(at(low, level), at(high, level)));
        if (glitches !== zero) yield { source, level, glitches, moving };
      }
    }
  }

  private conditionOf(cube: Cube): Condition {
    return cube.map((held) => [this.sources[held >> 1], held & 1] as const);
  }

  private isSource(node: number): boolean {
    return this.roles[node] === Role.Stored || this.network.op[node] >= Op.Control;
  }

  private inputsOf(node: number): Iterable<number> {
    return this.isSource(node) ? [] : faninOf(this.network, node);
  }

  /** Only a source with two paths to the target, which can move it in opposite ways, can make it glitch. */
  private findSuspects(): number[] {
    const [plain, inverting, several] = [1, 2, 4];
    const ways = new Map([[this.target, plain]]);
    for (const node of this.nodes.toReversed()) {
      const op = this.network.op[node];
      let way = ways.get(node) as number;
      if (isParity(op)) way |= plain | inverting;
      else if (inversionOf(op))
        way = (way & several) | ((way & plain) << 1) | ((way & inverting) >> 1);
      for (const input of this.inputsOf(node)) {
        const known = ways.get(input);
        ways.set(input, known === undefined ? way : known | way | several);
      }
    }
    return this.sources
      .filter((node) => ways.get(node) === (plain | inverting | several))
      .sort((a, b) => a - b);
  }

  /** Propagates a value of one source, and returns the nodes that it changes. */
  private propagate(source: number, value: Steady): Map<number, Steady> {
    const changed = new Map([[source, value]]);
    const valueOf = (node: number): Steady =>
      changed.get(node) ?? (this.functions.get(node) as Steady);
    const isMoving = value[0] === value[1];
    this.spend(this.nodes.length);
    for (const node of this.nodes) {
      const inputs = [...this.inputsOf(node)];
      if (!inputs.some((input) => changed.has(input))) continue;
      const isInside = (at: number): boolean => this.roles[at] === Role.InsideCell;
      const endsCell = isMoving && !isInside(node) && inputs.some(isInside);
      changed.set(
        node,
        (endsCell && this.wholeCell(node, changed, valueOf)) || this.gate(node, valueOf),
      );
    }
    return changed;
  }

  /**
   * A cell is steady where all combinations of values on its changing pins give the same output.
   */
  private wholeCell(
    output: number,
    changed: Map<number, Steady>,
    valueOf: (node: number) => Steady,
  ): Steady | undefined {
    const { bdd } = this;
    const [parts, pins] = [new Set([output]), new Set<number>()];
    for (const part of parts)
      for (const input of this.inputsOf(part))
        if (changed.has(input))
          (this.roles[input] === Role.InsideCell && !this.isSource(input) ? parts : pins).add(
            input,
          );
    if (pins.size > mostChangingPins) return undefined;
    const order = [...parts].sort((a, b) => a - b);
    let steady: Steady = [one, one];
    for (let bits = 0; bits < 1 << pins.size; bits++) {
      const values = new Map<number, Steady>();
      let impossible = zero;
      [...pins].forEach((pin, at) => {
        values.set(pin, (bits >> at) & 1 ? [zero, one] : [one, zero]);
        impossible = bdd.or(impossible, valueOf(pin)[((bits >> at) & 1) ^ 1]);
      });
      this.spend(order.length);
      for (const part of order)
        values.set(
          part,
          this.gate(part, (input) => values.get(input) ?? valueOf(input)),
        );
      const [low, high] = (values.get(output) as Steady).map((holds, level) =>
        bdd.and(steady[level], bdd.or(impossible, holds)),
      );
      steady = [low, high];
    }
    return steady;
  }

  private gate(node: number, valueOf: (input: number) => Steady): Steady {
    const { bdd } = this;
    const op: Op = this.network.op[node];
    const startsHigh = isGateOp(op) ? !isParity(op) && controllingValue(op) === 0 : op === Op.One;
    let [low, high] = startsHigh ? [zero, one] : [one, zero];
    for (const input of this.inputsOf(node)) {
      const [isLow, isHigh] = valueOf(input);
      if (isParity(op))
        [low, high] = [
          bdd.or(bdd.and(low, isLow), bdd.and(high, isHigh)),
          bdd.or(bdd.and(low, isHigh), bdd.and(high, isLow)),
        ];
      else if (startsHigh) [low, high] = [bdd.or(low, isLow), bdd.and(high, isHigh)];
      else [low, high] = [bdd.and(low, isLow), bdd.or(high, isHigh)];
    }
    return isGateOp(op) && inversionOf(op) ? [high, low] : [low, high];
  }

  private racingUnder(cube: readonly number[], moving: Map<number, Steady>): number[] {
    const racing = new Set([this.target]);
    for (const node of racing)
      for (const input of this.inputsOf(node))
        if (moving.get(input)?.every((steady) => !this.bdd.contains(steady, cube)))
          racing.add(input);
    return [...racing].sort((a, b) => a - b);
  }

  private spend(visits: number): void {
    if ((this.visits += visits) > 8 * this.limits.mostNodes) throw new BddLimitError();
  }
}
