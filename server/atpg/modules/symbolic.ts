import { faninCone, inLevelOrder } from '../../circuit/cones';
import {
  controllingValue,
  evaluateNetwork,
  faninOf,
  inversionOf,
  isGateOp,
  isParity,
  Op,
  type Pattern,
} from '../../circuit/network';
import { X } from '../../netlist/logic';
import {
  falseLiteral,
  Formula,
  type Literal,
  type SatSolver,
  trueLiteral,
} from '../../engines/solve/formula';
import type { Region } from './region';
import { justified } from './trial';

const conflictLimit = 5000;
const mostRetreats = 4;

/**
 * A setting gives each PI and PPI 0, 1, X or this value, which means that it carries a bit of the
 * vector.
 */
export const carriesData = 3;

/**
 * Constants under which an instance's inputs copy PIs or PPIs, and its outputs reach POs or PPOs.
 */
export interface Setting {
  /** By control of the region; X where no constant is needed. */
  readonly constants: Pattern;
  /** By input bit: `2 * control`, plus 1 if it arrives inverted. */
  readonly sources: ReadonlyMap<number, number>;
}

/**
 * The symbolic layer. Each bit gets a path of its own, and every other input of a gate on a path
 * is a constant that lets it pass. All else is X, so one setting holds for any vector and any
 * error. Murray's PathPlan2 searches for such paths bus by bus; here SAT finds them bit by bit.
 */
export class PathFinder {
  private readonly formula: Formula;
  /** By node: literals that imply that it is the constant 0, or 1. */
  private readonly constant: (readonly [Literal, Literal])[] = [];
  /** By node or by edge: it is on a path to an input, or on one from an output. */
  private readonly feeds = new Map<number, Literal>();
  private readonly feedsThrough = new Map<number, Literal>();
  private readonly shows = new Map<number, Literal>();
  private readonly showsThrough = new Map<number, Literal>();

  /** With `setsOutputs`, an output that has no path may be a constant, as test logic could make it. */
  constructor(
    private readonly region: Region,
    private readonly inputBits: readonly number[],
    private readonly solver: SatSolver,
    private readonly shouldStop: () => boolean,
    setsOutputs = false,
  ) {
    this.formula = new Formula(solver);
    const { network, outputs, inputs, cone } = region;
    const isOutput = new Set(outputs);
    const before = (nodes: Iterable<number>): Int32Array =>
      inLevelOrder(faninCone(network, nodes, (_, node) => !isOutput.has(node)));
    const fed = inputBits.map((bit) => inputs[bit]);
    const cut = outputs.filter((node) => node >= 0);
    const constraints = network.constraint < 0 ? [] : [network.constraint];
    for (const node of before([...fed, ...cut, ...cone, ...constraints]))
      if (!isOutput.has(node)) this.encodeConstant(node);
      else this.constant[node] = setsOutputs ? this.freeConstant() : [falseLiteral, falseLiteral];
    for (const node of constraints) solver.addClause([this.constant[node][1]]);

    const uses = new Map<number, Literal[]>();
    const use = (node: number, by: Literal): void => {
      solver.addClause([-by, this.feeds.get(node) as Literal]);
      if (!uses.get(node)?.push(by)) uses.set(node, [by]);
    };
    for (const node of before(fed)) {
      const isOn = this.pathNode(node, this.feeds);
      if (isOutput.has(node) || !isGateOp(network.op[node])) {
        if (isOutput.has(node) || network.op[node] !== Op.Control) solver.addClause([-isOn]);
        continue;
      }
      this.openGate(node, isOn, this.feedsThrough, () => true).forEach(([from, by]) =>
        use(from, by),
      );
    }
    for (const node of fed) use(node, trueLiteral);
    for (const literals of uses.values()) this.atMostOne(literals);

    const ways = new Map<number, Literal[]>();
    for (const node of [...cut, ...cone]) {
      this.pathNode(node, this.shows);
      ways.set(node, []);
    }
    for (const node of cone) {
      const isOn = this.shows.get(node) as Literal;
      for (const [from, by] of this.openGate(node, isOn, this.showsThrough, (at) => ways.has(at)))
        ways.get(from)?.push(by);
    }
    for (const [node, literals] of ways)
      if (!network.isObserved[node])
        solver.addClause([-(this.shows.get(node) as Literal), ...literals]);
  }

  /**
   * A setting with paths for the inputs and for these outputs. As far as it can, it leaves each
   * control as `preferred` has it, so that instances can be tested at once.
   */
  find(outputBits: readonly number[], preferred?: Uint8Array): Setting | undefined {
    const { network, outputs } = this.region;
    const required = outputBits.map((bit) => this.shows.get(outputs[bit]) as Literal);
    let wishes = [...network.controls].flatMap((node, control) => {
      const [wish, rails] = [preferred?.[control] ?? X, this.constant[node]];
      if (wish === X || !rails) return [];
      return wish === carriesData ? [-rails[0], -rails[1]] : rails[wish];
    });
    for (let retreats = 0; ; retreats++) {
      const answer = this.solver.solve({
        assumptions: [...required, ...wishes],
        conflicts: conflictLimit,
        shouldStop: this.shouldStop,
      });
      if (answer === 'satisfiable') return this.setting(outputBits);
      const kept = answer === 'unknown' ? [] : wishes.filter((wish) => !this.solver.needed(wish));
      if (kept.length === wishes.length) return undefined;
      wishes = retreats < mostRetreats ? kept : [];
    }
  }

  /** The constant on an output that has no path, in the last setting found with `setsOutputs`. */
  constantAt(bit: number): number {
    const rails = this.constant[this.region.outputs[bit]] ?? [];
    const value = rails.findIndex((rail) => this.solver.value(rail));
    return value < 0 ? X : value;
  }

  private setting(outputBits: readonly number[]): Setting {
    const { network, inputs, outputs } = this.region;
    const { fanin, faninStart, fanoutStart, fanoutEdge, reader, op } = network;
    const holds = (literal?: Literal): boolean =>
      literal !== undefined && this.solver.value(literal);
    const values = evaluateNetwork(
      network,
      Uint8Array.from(network.controls, (node) =>
        holds(this.constant[node]?.[0]) ? 0 : holds(this.constant[node]?.[1]) ? 1 : X,
      ),
    );
    const isNeeded = new Uint8Array(network.nodeCount);
    isNeeded[network.constraint] = 1;
    /** Notes the side inputs, and returns whether the gate inverts under them. */
    const cross = (edge: number): number => {
      const gate = reader[edge];
      let inversion = inversionOf(op[gate]);
      for (let side = faninStart[gate]; side < faninStart[gate + 1]; side++) {
        if (side === edge) continue;
        isNeeded[fanin[side]] = 1;
        if (isParity(op[gate])) inversion ^= values[fanin[side]] & 1;
      }
      return inversion;
    };
    const controlOf = new Map(Array.from(network.controls, (node, control) => [node, control]));
    const sources = new Map<number, number>();
    for (const bit of this.inputBits) {
      let [node, inversion] = [inputs[bit], 0];
      while (!controlOf.has(node)) {
        let edge = faninStart[node];
        while (!holds(this.feedsThrough.get(edge))) edge++;
        inversion ^= cross(edge);
        node = fanin[edge];
      }
      sources.set(bit, 2 * (controlOf.get(node) as number) + inversion);
    }
    for (const bit of outputBits)
      for (let node = outputs[bit]; !network.isObserved[node];) {
        let at = fanoutStart[node];
        while (!holds(this.showsThrough.get(fanoutEdge[at]))) at++;
        cross(fanoutEdge[at]);
        node = reader[fanoutEdge[at]];
      }
    return { constants: justified(network, values, isNeeded), sources };
  }

  private pathNode(node: number, paths: Map<number, Literal>): Literal {
    const isOn = this.formula.variable();
    paths.set(node, isOn);
    for (const rail of this.constant[node]) this.solver.addClause([-isOn, -rail]);
    return isOn;
  }

  /** While a gate is on a path, exactly one of its edges is, and the others let that one pass. */
  private openGate(
    node: number,
    isOn: Literal,
    edges: Map<number, Literal>,
    mayComeFrom: (node: number) => boolean,
  ): [from: number, isUsed: Literal][] {
    const { fanin, faninStart, op } = this.region.network;
    const entries: [number, Literal][] = [];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const rails = this.constant[fanin[edge]];
      const passing = isParity(op[node]) ? rails : [rails[controllingValue(op[node]) ^ 1]];
      const isUsed = mayComeFrom(fanin[edge]) ? this.formula.variable() : falseLiteral;
      this.solver.addClause([-isOn, isUsed, ...passing]);
      if (isUsed === falseLiteral) continue;
      this.solver.addClause([-isUsed, isOn]);
      edges.set(edge, isUsed);
      entries.push([fanin[edge], isUsed]);
    }
    const literals = entries.map(([, isUsed]) => isUsed);
    this.solver.addClause([-isOn, ...literals]);
    this.atMostOne(literals);
    return entries;
  }

  private atMostOne(literals: readonly Literal[]): void {
    let earlier = literals[0];
    for (let at = 1; at < literals.length; at++) {
      this.solver.addClause([-earlier, -literals[at]]);
      if (at + 1 < literals.length) earlier = this.formula.or([earlier, literals[at]]);
    }
  }

  private freeConstant(): [Literal, Literal] {
    const rails: [Literal, Literal] = [this.formula.variable(), this.formula.variable()];
    this.solver.addClause(rails.map((rail) => -rail));
    return rails;
  }

  private encodeConstant(node: number): void {
    const { formula, constant } = this;
    const op: Op = this.region.network.op[node];
    if (op === Op.Control) return void (constant[node] = this.freeConstant());
    if (!isGateOp(op)) {
      const is = (wanted: Op): Literal => (op === wanted ? trueLiteral : falseLiteral);
      return void (constant[node] = [is(Op.Zero), is(Op.One)]);
    }
    const inputs = Array.from(faninOf(this.region.network, node), (input) => constant[input]);
    const all = (value: number): Literal[] => inputs.map((rails) => rails[value]);
    let rails: readonly [Literal, Literal];
    if (isParity(op))
      rails = inputs.reduce((a, b) => {
        const when = (odd: number): Literal =>
          formula.or([formula.and([a[0], b[odd]]), formula.and([a[1], b[odd ^ 1]])]);
        return [when(0), when(1)];
      });
    else if (controllingValue(op)) rails = [formula.and(all(0)), formula.or(all(1))];
    else rails = [formula.or(all(0)), formula.and(all(1))];
    constant[node] = inversionOf(op) ? [rails[1], rails[0]] : rails;
  }
}
