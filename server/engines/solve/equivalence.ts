import { faninOf, inversionOf, isParity, type Network, Op } from '../../circuit/network';
import {
  type Answer,
  falseLiteral,
  Formula,
  type Literal,
  type SolverFactory,
  trueLiteral,
} from './formula';

const signatureWords = 8;
/** A satisfiable answer assigns every variable that the solver has met, so it is renewed before it grows slow. */
const questionsPerSolver = 64;

interface Gate {
  readonly isParity: boolean;
  readonly inputs: readonly Literal[];
}

/**
 * Two-valued logic with structural hashing: equal gates on equal inputs are one literal. Two
 * versions of a design then share all that an edit left alone, and SAT is asked only about the
 * rest.
 */
export class SharedLogic {
  /** By variable; a free one has no gate. */
  private readonly gates: (Gate | undefined)[] = [undefined, undefined];
  /** Each variable's values under some random vectors. */
  private readonly signatures: number[] = Array<number>(2 * signatureWords).fill(-1);
  private readonly known = new Map<string, Literal>();
  private session: { formula: Formula; encoded: Map<number, Literal>; asked: number } | undefined;

  constructor(
    private readonly createSolver: SolverFactory,
    private readonly randomWord: () => number,
    private readonly shouldStop: () => boolean,
  ) {}

  variable(): Literal {
    for (let word = 0; word < signatureWords; word++) this.signatures.push(this.randomWord());
    return this.gates.push(undefined) - 1;
  }

  /** Every node's literal. `settle` may put an equal literal in the place of a node's own. */
  add(
    network: Network,
    controlAt: (node: number) => Literal,
    settle: (node: number, literal: Literal) => Literal = (_, literal) => literal,
  ): Int32Array {
    const literals = new Int32Array(network.nodeCount);
    for (let node = 0; node < network.nodeCount; node++) {
      const op: Op = network.op[node];
      const inputs = Array.from(faninOf(network, node), (input) => literals[input]);
      let literal: Literal;
      if (op === Op.Zero || op === Op.One) literal = op === Op.One ? trueLiteral : falseLiteral;
      else if (op === Op.Control || op === Op.Unknown) literal = controlAt(node);
      else {
        if (isParity(op)) literal = inputs.reduce((a, b) => this.xor(a, b));
        else if (op <= Op.Nand) literal = this.and(inputs);
        else literal = -this.and(inputs.map((input) => -input));
        if (inversionOf(op)) literal = -literal;
      }
      literals[node] = settle(node, literal);
    }
    return literals;
  }

  /** Whether some input makes the two differ. */
  compare(first: Literal, second: Literal, conflicts?: number): Answer {
    if (first === second) return 'unsatisfiable';
    for (let word = 0; word < signatureWords; word++)
      if (this.wordOf(first, word) !== this.wordOf(second, word)) return 'satisfiable';
    if (this.shouldStop()) return 'unknown';
    if (this.session && ++this.session.asked > questionsPerSolver) this.dispose();
    const { formula, encoded } = (this.session ??= {
      formula: new Formula(this.createSolver()),
      encoded: new Map([[trueLiteral, trueLiteral]]),
      asked: 0,
    });
    const literalOf = (literal: Literal): Literal =>
      Math.sign(literal) * (encoded.get(Math.abs(literal)) as Literal);
    const cone = new Set([first, second].map(Math.abs).filter((known) => !encoded.has(known)));
    for (const variable of cone)
      for (const input of this.gates[variable]?.inputs ?? [])
        if (!encoded.has(Math.abs(input))) cone.add(Math.abs(input));
    for (const variable of Int32Array.from(cone).sort()) {
      const gate = this.gates[variable];
      const inputs = gate?.inputs.map(literalOf) ?? [];
      if (!gate) encoded.set(variable, formula.variable());
      else
        encoded.set(
          variable,
          gate.isParity ? formula.xor(inputs[0], inputs[1]) : formula.and(inputs),
        );
    }
    const differs = formula.xor(literalOf(first), literalOf(second));
    return formula.solver.solve({ assumptions: [differs], conflicts, shouldStop: this.shouldStop });
  }

  dispose(): void {
    this.session?.formula.solver.dispose();
    this.session = undefined;
  }

  private and(all: readonly Literal[]): Literal {
    const distinct = new Set(all);
    distinct.delete(trueLiteral);
    const inputs = [...distinct].sort((a, b) => a - b);
    if (inputs.some((input) => input === falseLiteral || distinct.has(-input))) return falseLiteral;
    return inputs.length < 2 ? (inputs[0] ?? trueLiteral) : this.gate({ isParity: false, inputs });
  }

  private xor(a: Literal, b: Literal): Literal {
    const [low, high] = [Math.abs(a), Math.abs(b)].sort((x, y) => x - y);
    const sign = Math.sign(a * b);
    if (low === high) return sign * falseLiteral;
    return (
      sign * (low === trueLiteral ? -high : this.gate({ isParity: true, inputs: [low, high] }))
    );
  }

  private gate(gate: Gate): Literal {
    const key = `${gate.isParity ? '^' : '&'}${gate.inputs.join()}`;
    let literal = this.known.get(key);
    if (literal !== undefined) return literal;
    for (let word = 0; word < signatureWords; word++) {
      let bits = gate.isParity ? 0 : -1;
      for (const input of gate.inputs)
        bits = gate.isParity ? bits ^ this.wordOf(input, word) : bits & this.wordOf(input, word);
      this.signatures.push(bits);
    }
    this.known.set(key, (literal = this.gates.push(gate) - 1));
    return literal;
  }

  private wordOf(literal: Literal, word: number): number {
    return this.signatures[Math.abs(literal) * signatureWords + word] ^ (literal >> 31);
  }
}
