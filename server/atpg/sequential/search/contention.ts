import { X } from '../../../netlist/logic';
import type { State, Vector } from '../../../engines/simulate/aig';
import type { SequenceGenerator } from './sequence-generator';
import { Unrolling } from './unrolling';

/**
 * Changes the vectors so that they cause no bus contention when appended to the sequence.
 * Don't-care bits change before care bits. The result ends early at a cycle where no inputs avoid
 * contention.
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
    const safe = repaired(generator, simulator.stateOf(at), vectors[cycle], cubes[cycle]);
    if (!safe || generator.shouldStop()) return vectors.slice(0, cycle);
    vectors[cycle] = safe;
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
    solver.addClause([-unrolling.contentionIn(0)]);
    const assumed = new Map(
      unrolling.inputs.map(({ input, literal }) => [vector[input] ? literal : -literal, input]),
    );
    for (let answer; (answer = unrolling.solve([...assumed.keys()])) !== 'satisfiable';) {
      const blamed =
        answer === 'unknown' ? [] : [...assumed].filter(([literal]) => solver.needed(literal));
      if (blamed.length === 0) return undefined;
      const free = blamed.filter(([, input]) => cube[input] === X);
      const choices = free.length > 0 ? free : blamed;
      assumed.delete(choices[generator.randomBelow(choices.length)][0]);
    }
    const changed = vector.slice();
    for (const { input, literal } of unrolling.inputs)
      changed[input] = Number(solver.value(literal));
    return changed;
  } finally {
    unrolling.solver.dispose();
  }
}
