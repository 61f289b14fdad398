import type { Pattern } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { GoodCircuit } from '../../engines/solve/fault-miter';
import type { Answer, Literal, SatSolver } from '../../engines/solve/formula';
import { changedBit, changedValue, type PackageVector, type WrongResponse } from './package';
import type { Region } from './region';

/** The literal for "is 0", then for "is 1". */
type Rails = readonly [Literal, Literal];

const having = (rails: Rails, value: number): Literal[] =>
  value === X ? [-rails[0], -rails[1]] : [rails[value], -rails[value ^ 1]];

export interface Question {
  readonly vector: PackageVector;
  /**
   * One of these errors must change a PO or PPO. If there are none, the vector only has to reach
   * the instance.
   */
  readonly errors: readonly WrongResponse[];
  /** By PI and PPI: the values that the pattern must keep. */
  readonly within?: Pattern;
  /** The error may change the instance's own inputs. */
  readonly mayFeedBack?: boolean;
  readonly conflicts: number;
}

/**
 * The miter of the vector layer. It encodes a region as clauses, with a second copy of the cone
 * that carries a wrong response.
 */
export class ResponseMiter extends GoodCircuit {
  readonly feedsBack: boolean;
  private readonly right: Map<number, Rails>;
  private readonly wrong: Map<number, Rails>;
  private readonly isChanged = new Map<number, Literal>();
  private readonly shows: Literal;

  /** Without `hasUnknowns`, no response may hold an X. */
  constructor(
    private readonly region: Region,
    hasUnknowns: boolean,
    solver: SatSolver,
    private readonly shouldStop: () => boolean,
  ) {
    const { network, outputs } = region;
    super(network, network.op.keys(), solver);
    const { formula } = this;
    const copy = (railsAt: (node: number) => Rails): Map<number, Rails> => {
      const rails = new Map<number, Rails>();
      for (const node of outputs) if (node >= 0) rails.set(node, railsAt(node));
      for (const node of region.cone)
        rails.set(
          node,
          this.encode(node, (edge) => rails.get(network.fanin[edge]) ?? this.goodAt(edge)),
        );
      return rails;
    };
    const free = (isBinary: boolean): Rails => {
      const one = formula.variable();
      return [isBinary && !hasUnknowns ? -one : formula.variable(), one];
    };
    this.right = region.hasGates ? this.good : copy(() => free(true));
    this.wrong = copy((node) => {
      const right = this.right.get(node) as Rails;
      const [wrong, isChanged] = [free(right[0] === -right[1]), formula.variable()];
      this.isChanged.set(node, isChanged);
      for (const value of [0, 1])
        for (const sign of [1, -1])
          solver.addClause([isChanged, sign * right[value], -sign * wrong[value]]);
      return wrong;
    });
    const differences = [...network.observed].flatMap((node) => {
      const [right, wrong] = [this.right.get(node), this.wrong.get(node)] as Rails[];
      return [formula.and([right[0], wrong[1]]), formula.and([right[1], wrong[0]])];
    });
    this.shows = formula.or(differences);
    this.feedsBack = region.inputs.some((node) => region.follows[node] === 1);
  }

  /** Returns a pattern if one is found, and otherwise the solver's answer. */
  ask({ vector, errors, within, mayFeedBack, conflicts }: Question): Pattern | Answer {
    const { inputs, outputs, hasGates, network } = this.region;
    const { solver } = this.formula;
    const assumptions: Literal[] = [];
    const assume = (copy: Map<number, Rails>, node: number, value: number): void => {
      if (value !== X && copy.has(node)) assumptions.push((copy.get(node) as Rails)[value]);
    };
    if (inputs.some((node, bit) => node < 0 && vector.stimulus[bit] !== X)) return 'unsatisfiable';
    inputs.forEach((node, bit) => {
      assume(this.good, node, vector.stimulus[bit]);
      if (errors.length > 0 && !mayFeedBack) assume(this.wrong, node, vector.stimulus[bit]);
    });
    outputs.forEach((node, bit) => {
      if (hasGates || node < 0) assume(this.good, node, vector.response[bit]);
      else assumptions.push(...having(this.right.get(node) as Rails, vector.response[bit]));
    });
    within?.forEach((value, control) => assume(this.good, network.controls[control], value));
    const choices = errors.map((error) => this.choiceOf(error));
    const isAsked = this.formula.variable();
    solver.addClause([-isAsked, ...choices]);
    if (errors.length > 0) assumptions.push(isAsked, this.shows);
    const answer = solver.solve({ assumptions, conflicts, shouldStop: this.shouldStop });
    const pattern = answer === 'satisfiable' ? this.pattern() : undefined;
    for (const literal of [isAsked, ...choices]) solver.addClause([-literal]);
    return pattern ?? answer;
  }

  dispose(): void {
    this.formula.solver.dispose();
  }

  /** A literal that puts this error on the outputs of the second copy. */
  private choiceOf({ changes }: WrongResponse): Literal {
    const isChosen = this.formula.variable();
    const values = new Map(changes.map((change) => [changedBit(change), changedValue(change)]));
    this.region.outputs.forEach((node, bit) => {
      if (node < 0) return;
      const value = values.get(bit);
      const literals =
        value === undefined
          ? [-(this.isChanged.get(node) as Literal)]
          : new Set(having(this.wrong.get(node) as Rails, value));
      for (const literal of literals) this.formula.solver.addClause([-isChosen, literal]);
    });
    return isChosen;
  }
}
