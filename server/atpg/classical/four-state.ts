import { faninOf, Op } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { Outcome } from '../../engines/solve/circuit-solver';
import { driveThenJustify } from './d-algorithm';
import type { Engine, EngineSetting } from './engine';
import { type SignalLiteral, literal, signalOf, valueOf } from './implication';
import { Search } from './search';
import type { Note } from './trace';

/**
 * Kantipudi's "Combinational ATPG Using the Four-state Logic": every vector is fully specified. From
 * all ones, it runs through the combinations of the inputs behind the fault. For each that activates
 * it, it sensitises a way out by changing only the other inputs.
 */
export function fourState(setting: EngineSetting): Engine {
  const search = new Search(setting);
  const { state, network } = search;
  const strategy = driveThenJustify(search);
  /** Simulates the vector that has the given values, and 1 on every other open input. */
  const simulate = (given: readonly SignalLiteral[], note: Note): void => {
    for (const held of given) state.assign(signalOf(held), valueOf(held));
    for (const node of network.controls) if (state.values[node] === X) state.assign(node, 1);
    state.propagate();
    state.work += network.controls.length;
    search.note(note, given);
  };

  return search.engine(() => {
    const { site, activating, values } = state;
    const essential = essentialInputs(search, site);
    search.demand([], { reason: 'activate', gate: site, aim: literal(site, activating) });
    const mark = state.trail.length;
    for (let flips = 0; flips < 2 ** essential.length; flips++) {
      if (search.isSpent || (flips > 0 && !search.mayBacktrack())) return Outcome.GaveUp;
      search.undoTo(mark);
      if (flips > 0) search.note({ reason: 'backtrack' });
      search.decisions++;
      const combination = essential.map((node, bit) =>
        literal(node, 1 - (Math.floor(flips / 2 ** bit) % 2)),
      );
      simulate(combination, { reason: 'vector' });
      if (values[site] !== activating) {
        search.note({ reason: 'inactive', gate: site, nodes: [site] });
        continue;
      }
      const isLegal = network.constraint < 0 || values[network.constraint] === 1;
      if (isLegal && state.detectingNode() >= 0) return Outcome.Found;
      search.note({ reason: isLegal ? 'unobserved' : 'contention' });
      search.undoTo(mark);
      const holds =
        search.demand(combination, { reason: 'essential' }) &&
        (network.constraint < 0 ||
          search.demand([literal(network.constraint, 1)], { reason: 'constraint' }));
      const outcome = holds ? search.run(strategy) : Outcome.Impossible;
      if (outcome === Outcome.Found) {
        const cube = Array.from(network.controls, (node) => literal(node, values[node]));
        search.undoTo(mark);
        simulate(
          cube.filter((held) => valueOf(held) !== X),
          { reason: 'fill' },
        );
      }
      if (outcome !== Outcome.Impossible) return outcome;
    }
    return Outcome.Impossible;
  });
}

/** The PIs and PPIs in a node's fan-in cone, in order. The paper calls them its tokens. */
function essentialInputs({ network }: Search, node: number): number[] {
  const behind = new Set([node]);
  for (const reader of behind) for (const input of faninOf(network, reader)) behind.add(input);
  return [...behind].filter((input) => network.op[input] === Op.Control).sort((a, b) => a - b);
}
