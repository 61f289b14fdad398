// A formula of demands, written out only as far as a search reaches.
//
// Each variable, if true, demands all of some others and at least one of some more. Variables come
// in pairs that exclude each other. So a variable that nothing has made true can be left false.
import type { SolverFactory } from './formula';

/** The caller's number for a variable. Its opposite is `name ^ 1`. */
export type Name = number;
/** Variable 0 is true and its opposite false, and these are their names. */
export const [holds, fails]: Name[] = [-2, -1];

/** Adds what a variable demands to the lists. A choice is tried in its order, and is empty if there is none. */
export type Expander = (name: Name, all: Name[], choice: Name[]) => void;

export class Demands {
  readonly names: Name[] = [];
  /** By variable: its place in `lists`, or -1 while it is not expanded. */
  readonly placeOf: number[] = [];
  /** For each variable: the sizes of its two lists, and then their members. */
  readonly lists: number[] = [];
  private readonly pairOf: Int32Array;
  private readonly all: Name[] = [];
  private readonly choice: Name[] = [];

  constructor(
    nameCount: number,
    private readonly expander: Expander,
  ) {
    this.pairOf = new Int32Array(nameCount / 2);
    this.clear();
  }

  clear(): void {
    const { names, placeOf, lists, pairOf } = this;
    for (let variable = 2; variable < names.length; variable += 2) pairOf[names[variable] >> 1] = 0;
    names.length = placeOf.length = lists.length = 0;
    names.push(holds, fails);
    placeOf.push(0, 0);
    lists.push(0, 0);
  }

  variableOf(name: Name): number {
    if (name < 0) return name & 1;
    if (this.pairOf[name >> 1] === 0) {
      this.pairOf[name >> 1] = this.names.push(name & ~1, name | 1) - 2;
      this.placeOf.push(-1, -1);
    }
    return this.pairOf[name >> 1] + (name & 1);
  }

  expand(variable: number): void {
    const { all, choice, lists } = this;
    all.length = choice.length = 0;
    this.expander(this.names[variable], all, choice);
    const place = (this.placeOf[variable] = lists.push(0, 0) - 2);
    for (const name of all) if (name !== holds) lists.push(this.variableOf(name));
    lists[place] = lists.length - place - 2;
    if (choice.length === 0 || choice.includes(holds)) return;
    // A clause lists a variable once, though both pins of a gate may lead to it.
    for (let at = 0; at < choice.length; at++)
      if (choice[at] !== fails && choice[at] !== choice[at - 1])
        lists.push(this.variableOf(choice[at]));
    if (lists.length === place + 2 + lists[place]) lists.push(this.variableOf(fails));
    lists[place + 1] = lists.length - place - 2 - lists[place];
  }

  /** The names that the roots rest on in a solution. */
  support(roots: readonly Name[], isTrue: (variable: number) => boolean): Name[] {
    const { lists, placeOf, names } = this;
    const needed = new Set(roots.map((name) => this.variableOf(name)));
    for (const variable of needed) {
      const first = placeOf[variable] + 2;
      const middle = first + lists[first - 2];
      for (let at = first; at < middle; at++) needed.add(lists[at]);
      let chosen = -1;
      for (let at = middle; at < middle + lists[first - 1]; at++)
        if (needed.has(lists[at]) || (chosen < 0 && isTrue(lists[at]))) chosen = lists[at];
      if (chosen >= 0) needed.add(chosen);
    }
    return Array.from(needed, (variable) => names[variable]);
  }

  /** Writes the whole formula out for the SAT solver. Returns the true variables, or why there are none. */
  solveWhole(
    roots: readonly Name[],
    createSolver: SolverFactory,
    limits: { shouldStop: () => boolean },
  ): Set<number> | 'unsatisfiable' | 'unknown' {
    const { lists, placeOf } = this;
    const solver = createSolver();
    try {
      const reached = new Set([0, ...roots.map((name) => this.variableOf(name))]);
      for (const variable of reached) solver.addClause([variable + 1]);
      for (const variable of reached) {
        if (placeOf[variable] < 0) this.expand(variable);
        const first = placeOf[variable] + 2;
        const [middle, own] = [first + lists[first - 2], -variable - 1];
        const members = lists.slice(first, middle + lists[first - 1]);
        for (const member of members) reached.add(member);
        const literals = members.map((member) => member + 1);
        for (const literal of literals.splice(0, middle - first)) solver.addClause([own, literal]);
        if (literals.length > 0) solver.addClause([own, ...literals]);
      }
      for (const variable of reached)
        if (variable & 1 && reached.has(variable - 1)) solver.addClause([-variable, -variable - 1]);
      const answer = solver.solve(limits);
      if (answer !== 'satisfiable') return answer;
      return new Set([...reached].filter((variable) => solver.value(variable + 1)));
    } finally {
      solver.dispose();
    }
  }
}
