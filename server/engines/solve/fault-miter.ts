import { faninCone, fanoutCone, inLevelOrder } from '../../circuit/cones';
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
import { type LineFault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';
import { falseLiteral, Formula, type Literal, type SatSolver, trueLiteral } from './formula';

/** A three-valued signal: the literal for "is 0", then for "is 1". Where no X can arrive, they are complements. */
type Rails = readonly [Literal, Literal];

const binary = (one: Literal): Rails => [-one, one];
const isBinary = ([zero, one]: Rails): boolean => zero === -one;

/** Encodes the fault-free fanin cones of some nodes as clauses, and rules out bus contention. */
export class GoodCircuit {
  readonly guards = new Map<number, Literal>();
  protected readonly formula: Formula;
  protected readonly good = new Map<number, Rails>();

  constructor(
    protected readonly network: Network,
    nodes: Iterable<number>,
    solver: SatSolver,
    /** Gives each gate an assumption, listed in `guards`. */
    private readonly guardsGates = false,
  ) {
    this.formula = new Formula(solver);
    const constraints = network.constraint < 0 ? [] : [network.constraint];
    for (const node of inLevelOrder(faninCone(network, [...nodes, ...constraints])))
      this.good.set(
        node,
        this.encode(node, (edge) => this.goodAt(edge)),
      );
    for (const node of constraints) solver.addClause([(this.good.get(node) as Rails)[1]]);
  }

  /** A literal that is true if both nodes are known and differ. */
  differs(first: number, second: number): Literal {
    return this.xor(this.good.get(first) as Rails, this.good.get(second) as Rails)[1];
  }

  /** Rules out an earlier answer. */
  exclude(pattern: Pattern): void {
    const clause = [...this.network.controls].flatMap(
      (node, control) => this.good.get(node)?.[pattern[control] ^ 1] ?? [],
    );
    this.formula.solver.addClause(clause);
  }

  /** Reads the pattern after a satisfiable answer. PIs and PPIs outside the encoded cones are X. */
  pattern(): Pattern {
    return Uint8Array.from(this.network.controls, (node) => {
      const rails = this.good.get(node);
      return rails ? Number(this.formula.solver.value(rails[1])) : X;
    });
  }

  protected goodAt(edge: number): Rails {
    return this.good.get(this.network.fanin[edge]) as Rails;
  }

  protected encode(node: number, railsAt: (edge: number) => Rails): Rails {
    const { formula } = this;
    const { faninStart } = this.network;
    const op: Op = this.network.op[node];
    if (op === Op.Control) return binary(formula.variable());
    if (op === Op.Unknown) return [falseLiteral, falseLiteral];
    if (!isGateOp(op)) return binary(op === Op.One ? trueLiteral : falseLiteral);

    if (this.guardsGates && !this.guards.has(node)) this.guards.set(node, formula.variable());
    formula.guard = this.guards.get(node);
    const inputs: Rails[] = [];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      inputs.push(railsAt(edge));
    const rails = isParity(op)
      ? inputs.reduce((a, b) => this.xor(a, b))
      : this.andOr(inputs, controllingValue(op));
    return inversionOf(op) ? [rails[1], rails[0]] : rails;
  }

  private andOr(inputs: readonly Rails[], deciding: number): Rails {
    const passed = this.formula.and(inputs.map((rails) => rails[deciding ^ 1]));
    const decided = inputs.every(isBinary)
      ? -passed
      : this.formula.or(inputs.map((rails) => rails[deciding]));
    return deciding ? [passed, decided] : [decided, passed];
  }

  private xor(a: Rails, b: Rails): Rails {
    const { formula } = this;
    const odd = formula.xor(a[1], b[1]);
    if (isBinary(a) && isBinary(b)) return binary(odd);
    const known = formula.and([formula.or(a), formula.or(b)]);
    return [formula.and([known, -odd]), formula.and([known, odd])];
  }
}

/**
 * The formula that holds exactly for the tests of one fault, after Larrabee, "Test Pattern
 * Generation Using Boolean Satisfiability": the good circuit, a faulty copy of the fault's cone,
 * and a chain of differing nodes from the fault to an output.
 */
export class FaultMiter extends GoodCircuit {
  constructor(network: Network, target: LineFault, solver: SatSolver, guardsGates = false) {
    const [fault, condition] = partsOf(network, target);
    const line = placeOf(fault);
    const cone = inLevelOrder(fanoutCone(network, [firstAffected(network, line)]));
    super(network, condition < 0 ? cone : [...cone, condition >> 1], solver, guardsGates);
    const { formula } = this;
    const stuck = binary(stuckValueOf(fault) ? trueLiteral : falseLiteral);
    const faulty = new Map<number, Rails>();
    const differs = new Map<number, Literal>();
    const faultyAt = (edge: number): Rails =>
      network.nodeCount + edge === line
        ? stuck
        : (faulty.get(network.fanin[edge]) ?? this.goodAt(edge));
    for (const node of cone) {
      faulty.set(node, node === line ? stuck : this.encode(node, faultyAt));
      differs.set(node, formula.variable());
    }
    for (const [node, differing] of differs) {
      const [good, bad] = [this.good.get(node), faulty.get(node)] as Rails[];
      // One of the two is 0 and one is 1, which also makes both known.
      solver.addClause([-differing, good[0], bad[0]]);
      solver.addClause([-differing, good[1], bad[1]]);
      if (network.isObserved[node]) continue;
      solver.addClause([
        -differing,
        ...Array.from(fanoutOf(network, node), (reader) => differs.get(reader) as Literal),
      ]);
    }
    if (condition >= 0) solver.addClause([(this.good.get(condition >> 1) as Rails)[condition & 1]]);
    solver.addClause([differs.get(cone[0]) as Literal]);
    const site = this.good.get(sourceOf(network, line)) as Rails;
    solver.addClause([site[stuckValueOf(fault) ^ 1]]);
  }
}
