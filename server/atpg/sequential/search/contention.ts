import { X } from '../../../netlist/logic';
import type { State, Vector } from '../../../engines/simulate/aig';
import type { SequenceGenerator } from './sequence-generator';
import { Unrolling } from './unrolling';

/**
 * The vectors, changed where they would make drivers fight at the end of the generator's sequence.
 * Bits that a cube leaves free change first. They end early if no inputs keep the peace.
 */
export function withoutContention(
  generator: SequenceGenerator,
  vectors: Vector[],
  cubes: readonly Vector[],
): Vector[] {
  const { simulator } = generator;
  let at = { ...simulator.powerUp([]), flops: generator.now.flops };
  for (let cycle = 0; cycle < vectors.length;) {
    const { after, length } = simulator.run(at, vectors.slice(cycle));
    at = after;
    cycle += length;
    if (cycle === vectors.length) break;
    const peaceful = repaired(generator, simulator.stateOf(at), vectors[cycle], cubes[cycle]);
    if (!peaceful || generator.shouldStop()) return vectors.slice(0, cycle);
    vectors[cycle] = peaceful;
  }
  return vectors;
}

function repaired(
  generator: SequenceGenerator,
  state: State,
  vector: Vector,
  cube: Vector,
): Vector | undefined {
  const unrolling = new Unrolling(generator, { good: state });
  try {
    const { solver } = unrolling;
    solver.addClause([-unrolling.fightsIn(0)]);
    const wishes = new Map(
      unrolling.inputs.map(({ input, literal }) => [vector[input] ? literal : -literal, input]),
    );
    for (let answer; (answer = unrolling.solve([...wishes.keys()])) !== 'satisfiable';) {
      const blamed =
        answer === 'unknown' ? [] : [...wishes].filter(([wish]) => solver.needed(wish));
      if (blamed.length === 0) return undefined;
      const free = blamed.filter(([, input]) => cube[input] === X);
      const choices = free.length > 0 ? free : blamed;
      wishes.delete(choices[generator.randomBelow(choices.length)][0]);
    }
    const changed = vector.slice();
    for (const { input, literal } of unrolling.inputs)
      changed[input] = Number(solver.value(literal));
    return changed;
  } finally {
    unrolling.solver.dispose();
  }
}
