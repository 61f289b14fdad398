import { controllingValue, isParity } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { Outcome } from '../../engines/solve/circuit-solver';
import type { Engine, EngineSetting } from './engine';
import { literal, unknown } from './implication';
import { deadEnd, type Move, type Option, Search, type Strategy } from './search';
import type { Note } from './trace';

/**
 * Roth's D-algorithm: drive the error through the D-frontier to an output, then justify the lines
 * that this set. It decides inner lines, each to a whole value of 0, 1, D or its complement. A side
 * input may take the error too, which is how several paths are sensitised at once.
 */
export function dAlgorithm(setting: EngineSetting): Engine {
  const search = new Search(setting);
  return search.engine(() =>
    search.activate() ? search.run(driveThenJustify(search)) : Outcome.Impossible,
  );
}

export function driveThenJustify(search: Search): Strategy {
  const { state, routes } = search;
  return {
    next: (taken): Move => {
      // A drive is not over until each side input that could carry the error has a value.
      const last = taken.at(-1);
      const driven = last?.reason === 'drive' || last?.reason === 'side' ? last.gate : undefined;
      if (!search.hasRoute(driven)) return deadEnd;
      if (driven !== undefined && !state.hasError(driven)) return sideInput(search, driven);
      if (driven !== undefined) routes.survey();
      if (!routes.isOut) {
        const gate = search.bestOf(routes.frontier);
        return [
          { reason: 'drive', gate, literals: routes.sideValues(gate) },
          { reason: 'close', gate, literals: [literal(state.relation(gate), 0)] },
        ];
      }
      const demand = search.nextDemand();
      if (demand === undefined) return 'found';
      const [input, value] = search.easiestJustification(demand);
      return wholeValues(search, state.nodeOf(input), value, {
        reason: 'justify',
        gate: state.nodeOf(demand),
        aim: literal(demand, state.values[demand]),
      });
    },
  };
}

/** The propagation D-cubes of a gate, as far as one more of its inputs. */
function sideInput(search: Search, gate: number): Option[] {
  const { state, network } = search;
  const op = network.op[gate];
  const [input] = state.openInputs(state.values[gate] === X ? gate : state.faulty(gate));
  const note: Note = { reason: 'side', gate };
  if (isParity(op)) {
    const isKnown = (...pair: number[]): boolean => !pair.includes(unknown);
    return wholeValues(search, state.nodeOf(input), search.easierValue(input), note, isKnown);
  }
  // In the circuit where the error has not decided the gate, no other input may.
  const passing = controllingValue(op) ^ 1;
  const canPass = (good: number, faulty: number): boolean =>
    (good === passing || state.values[gate] !== X) &&
    (faulty === passing || state.values[state.faulty(gate)] !== X);
  return wholeValues(search, state.nodeOf(input), passing, note, canPass);
}

/**
 * The options for a line's good and faulty value together. Both take `first` in the first option.
 */
function wholeValues(
  search: Search,
  node: number,
  first: number,
  note: Note,
  isUseful: (good: number, faulty: number) => boolean = () => true,
): Option[] {
  const { state } = search;
  const twin = state.faulty(node);
  // The fault effect may pass a closed gate and die out later, so it can be ruled out only on a
  // side input of an X-path.
  const isBesideRoute =
    note.reason === 'side' && !search.routes.mayDiffer[node] && !state.mayBeUnknown[node];
  const mustAgree = twin === node || isBesideRoute;
  return search.valuesFor(node, first).flatMap((good) =>
    search
      .valuesFor(twin, first)
      .filter((faulty) => (good === faulty || !mustAgree) && isUseful(good, faulty))
      .map((faulty) => ({ ...note, literals: [literal(node, good), literal(twin, faulty)] })),
  );
}
