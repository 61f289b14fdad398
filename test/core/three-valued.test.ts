import fc from 'fast-check';
import { expect, test } from 'vitest';
import { andGraphOf } from '../../server/circuit/cycle/stage';
import { Outcome } from '../../server/engines/solve/circuit-solver';
import { isOne } from '../../server/engines/solve/three-valued/facts';
import { MiterGraph } from '../../server/engines/solve/three-valued/graph';
import { solveAsFormula } from '../../server/engines/solve/three-valued/last-resort';
import { ThreeValuedSolver } from '../../server/engines/solve/three-valued/solver';
import { Trail } from '../../server/engines/solve/three-valued/trail';
import { runtime } from '../support/analyse';
import { count } from '../support/circuits';

const X = 2;
const controlCount = 7;
const firstGate = 2 + controlCount;
const lastResort = { createSolver: runtime.tools.createSolver, shouldStop: () => false };
const vectors = count(2 ** controlCount, (bits) => count(controlCount, (at) => (bits >> at) & 1));

/** Node 0 is 1 and node 1 is X. The last gates are the outputs, and a fault forces several pins. */
const problems = fc
  .record({
    pins: fc.array(fc.tuple(fc.nat(), fc.nat()), { minLength: 8, maxLength: 60, size: 'max' }),
    faults: fc.array(fc.array(fc.nat(), { minLength: 1, maxLength: 4 }), { minLength: 6 }),
    constraint: fc.option(fc.nat(), { freq: 2 }),
  })
  .map(({ pins, faults, constraint }) => {
    const gates = pins.flatMap((pair, at) => pair.map((pick) => pick % (2 * (firstGate + at))));
    const nodeCount = firstGate + pins.length;
    const graph = {
      ...andGraphOf(Int32Array.from([...count(2 * firstGate, () => -1), ...gates])),
      controls: Int32Array.from(count(controlCount, (at) => 2 + at)),
      observed: Int32Array.from(count(5, (at) => nodeCount - 1 - at)),
      constraints: constraint === null ? [] : [constraint % (2 * nodeCount)],
    };
    const forced = (picks) =>
      new Map(picks.map((pick) => [2 * firstGate + ((pick >> 1) % gates.length), pick & 1]));
    return { graph, faults: faults.map(forced) };
  });

function simulate({ fanin, nodeCount }, bits, fault = new Map()) {
  const values = [1, X, ...bits];
  const valueOf = (signal) => (values[signal >> 1] === X ? X : values[signal >> 1] ^ (signal & 1));
  for (let node = firstGate; node < nodeCount; node++) {
    const inputs = [2 * node, 2 * node + 1].map((pin) => fault.get(pin) ?? valueOf(fanin[pin]));
    values.push(inputs.includes(0) ? 0 : Math.max(...inputs));
  }
  return valueOf;
}

function detects(graph, bits, fault) {
  const [good, bad] = [simulate(graph, bits), simulate(graph, bits, fault)];
  return (
    graph.constraints.every((signal) => good(signal) === 1) &&
    graph.observed.some((node) => good(2 * node) + bad(2 * node) === 1)
  );
}

const asForced = (fault) => ({ pins: Int32Array.from(fault, ([pin, value]) => 2 * pin + value) });

test('a fault gets a test if simulation of all vectors has one, and the cube detects all that it took', () => {
  const seen = new Set();
  fc.assert(
    fc.property(problems, ({ graph, faults }) => {
      const solver = new ThreeValuedSolver(graph);
      for (const fault of faults) {
        solver.clear();
        const outcome = solver.start(asForced(fault), { conflicts: 2000, lastResort });
        const hasTest = vectors.some((bits) => detects(graph, bits, fault));
        expect(outcome).toBe(hasTest ? Outcome.Found : Outcome.Impossible);
        seen.add(outcome);
        if (!hasTest) continue;
        const added = faults.filter((other) => solver.extend(asForced(other), 10));
        for (const each of [fault, ...added])
          expect(detects(graph, solver.cube(), each)).toBe(true);
      }
    }),
    { seed: 1, numRuns: 300 },
  );
  expect(seen.size).toBe(2);
});

test('the SAT solver makes a signal 1 exactly if some vector does', () =>
  fc.assert(
    fc.property(problems, ({ graph }) => {
      const miter = new MiterGraph(graph);
      const trail = new Trail(miter);
      const roots = [2 * graph.observed[0] + 1, 2 * graph.observed[1] + 1, ...graph.constraints];
      const { outcome, controls } = solveAsFormula(miter, trail, roots, lastResort);
      const isPossible = vectors.some((bits) =>
        roots.map(simulate(graph, bits)).every((value) => value === 1),
      );
      expect(outcome).toBe(isPossible ? Outcome.Found : Outcome.Impossible);
      trail.commit(controls);
      expect(roots.every((root) => trail.has(isOne(root)))).toBe(isPossible);
    }),
    { seed: 1, numRuns: 200 },
  ));
