import { fanoutCone } from '../../circuit/cones';
import {
  controllingValue,
  faninOf,
  firstAffected,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  Op,
  type Pattern,
  sourceOf,
} from '../../circuit/network';
import { type LineFault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';
import { Bdd, BddLimitError, type BddLimits, type BddNode, type Cube, one, zero } from './bdd';

/** The conditions under which a signal is 0, and 1. After an X source it may be neither. */
type Rails = readonly [BddNode, BddNode];

/**
 * The variable orders to try. Designers list related inputs together, so the declared order is
 * often better.
 */
const orders = ['declared', 'depth first'] as const;
type Order = (typeof orders)[number];

/** Does `work` under each order of the variables, until one keeps within the limits. Undefined if none does. */
export function withDifference<Result>(
  network: Network,
  fault: LineFault,
  limits: BddLimits,
  work: (difference: BooleanDifference) => Result,
): Result | undefined {
  for (const order of orders) {
    try {
      return work(new BooleanDifference(network, fault, limits, order));
    } catch (error) {
      if (!(error instanceof BddLimitError)) throw error;
    }
  }
  return undefined;
}

/**
 * The tests of a fault on a line x, as a BDD over the PIs and PPIs. A test gives x its good value,
 * and makes the Boolean difference df/dx = f(x = 0) ⊕ f(x = 1) equal to 1 for some output f.
 */
export class BooleanDifference {
  readonly bdd: Bdd;
  /** The observed nodes that the line reaches, the nearest first. */
  readonly outputs: number[];
  /** By variable, its index among the controls. */
  private readonly controlOf: number[];
  private readonly cone: Set<number>;
  private readonly good = new Map<number, Rails>();
  /** The cone with the line at 0, and at 1. */
  private readonly cofactors = [new Map<number, Rails>(), new Map<number, Rails>()];
  private readonly activation: BddNode;

  constructor(
    private readonly network: Network,
    private readonly fault: LineFault,
    limits: BddLimits,
    order: Order,
  ) {
    const { isObserved, constraint, controls, op } = network;
    const cone = (this.cone = fanoutCone(network, [firstAffected(network, placeOf(fault))]));
    this.outputs = [...cone].filter((node) => isObserved[node]).sort((a, b) => a - b);
    const site = sourceOf(network, placeOf(fault));

    // Depth first from the deepest output keeps inputs that meet early close together.
    const variables: number[] = [];
    const seen = new Set<number>();
    const stack = [...(constraint < 0 ? [] : [constraint]), site, ...this.outputs];
    for (let node; (node = stack.pop()) !== undefined;) {
      if (seen.has(node)) continue;
      seen.add(node);
      if (op[node] === Op.Control) variables.push(node);
      for (const input of faninOf(network, node).toSorted()) stack.push(input);
    }
    if (order === 'declared') variables.sort((a, b) => b - a);
    const bdd = (this.bdd = new Bdd(variables.length, limits));
    const indexOf = new Map(Array.from(controls, (node, index) => [node, index]));
    this.controlOf = variables.map((node) => indexOf.get(node) as number);
    variables.forEach((node, index) =>
      this.good.set(node, [bdd.not(bdd.variable(index)), bdd.variable(index)]),
    );
    const isLegal = constraint < 0 ? one : this.railsOf(constraint)[1];
    this.activation = bdd.and(isLegal, this.railsOf(site)[stuckValueOf(fault) ^ 1]);
  }

  testsAt(output: number): BddNode {
    const { bdd, activation } = this;
    if (activation === zero) return zero;
    const [low, high] = [this.railsOf(output, 0), this.railsOf(output, 1)];
    const difference = bdd.or(bdd.and(low[0], high[1]), bdd.and(low[1], high[0]));
    return bdd.and(activation, difference);
  }

  allTests(): BddNode {
    return this.outputs.reduce((tests, output) => this.bdd.or(tests, this.testsAt(output)), zero);
  }

  /**
   * Turns a BDD cube into a pattern. A PI or PPI that is a variable but is not in the cube gets
   * `rest`.
   */
  patternOf(cube: Cube, rest: number = X): Pattern {
    const pattern = new Uint8Array(this.network.controls.length).fill(X);
    for (const control of this.controlOf) pattern[control] = rest;
    for (const held of cube) pattern[this.controlOf[held >> 1]] = held & 1;
    return pattern;
  }

  /**
   * Picks one test and sets every variable, since three-valued simulation cannot always see that
   * one does not matter.
   */
  patternIn(tests: BddNode): Pattern {
    return this.patternOf(this.bdd.anyCube(tests), 0);
  }

  /** A node's function in the good circuit, or with the line forced to a value. */
  private railsOf(root: number, forced?: number): Rails {
    const { network, cone, good } = this;
    const { nodeCount, fanin, faninStart } = network;
    const line = forced === undefined ? -1 : placeOf(this.fault);
    const tableOf = (node: number): Map<number, Rails> =>
      forced !== undefined && cone.has(node) ? this.cofactors[forced] : good;
    const fixed: Rails = forced ? [zero, one] : [one, zero];
    const missing = new Set([root]);
    for (const node of missing) {
      if (tableOf(node).has(node)) missing.delete(node);
      else if (node !== line) for (const input of faninOf(network, node)) missing.add(input);
    }
    for (const node of Int32Array.from(missing).sort()) {
      const inputs: Rails[] = [];
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
        inputs.push(
          nodeCount + edge === line ? fixed : (tableOf(fanin[edge]).get(fanin[edge]) as Rails),
        );
      tableOf(node).set(node, node === line ? fixed : this.gate(network.op[node], inputs));
    }
    return tableOf(root).get(root) as Rails;
  }

  private gate(op: Op, inputs: readonly Rails[]): Rails {
    const { bdd } = this;
    if (!isGateOp(op)) return [op === Op.Zero ? one : zero, op === Op.One ? one : zero];
    const rails = inputs.reduce((a, b): Rails => {
      if (isParity(op)) {
        const sum = (odd: number): BddNode => bdd.ite(a[0], b[odd], bdd.and(a[1], b[odd ^ 1]));
        return [sum(0), sum(1)];
      }
      return controllingValue(op) === 0
        ? [bdd.or(a[0], b[0]), bdd.and(a[1], b[1])]
        : [bdd.and(a[0], b[0]), bdd.or(a[1], b[1])];
    });
    return inversionOf(op) ? [rails[1], rails[0]] : rails;
  }
}
