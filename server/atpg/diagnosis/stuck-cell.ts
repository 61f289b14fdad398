import { type Network, type Pattern, piCount, poCount } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { blockSize, FaultSimulator } from '../../engines/simulate/fault-simulator';
import { alike } from './dictionary';
import { failuresOf, type Match, matchOf, type Observation } from './ranking';

/** Flops from scan-in to scan-out, each with 1 if it holds the inverse of the bit shifted in. */
export type ChainCells = readonly (readonly [flop: number, inverts: number])[];

export interface StuckCell {
  readonly flop: number;
  readonly value: number;
}

/**
 * A short log leaves a whole chain suspect, so only this many of its last suspect cells are
 * simulated.
 */
const mostPlacesTried = 24;

/**
 * Ranks stuck scan cells. A stuck cell corrupts the loads of itself and the later cells, and the
 * unloads of itself and the earlier cells. So it lies at or just before the last cell up to which
 * every unload reads the stuck value.
 */
export function rankStuckCells(
  network: Network,
  chains: readonly ChainCells[],
  patterns: readonly Pattern[],
  expected: readonly Uint8Array[],
  observation: Observation,
  kernel: WebAssembly.Module,
): (Match & { cells: StuckCell[] })[] {
  const { observed } = network;
  const { failures, uncertain, signalOf, testCount } = observation;
  const [firstLoad, firstUnload] = [piCount(network), poCount(network)];
  const simulator = new FaultSimulator(kernel, network, 0);
  const tried = chains.flatMap((cells) =>
    [0, 1].flatMap((shifted) => {
      const readsStuck = ([flop, inverts]: ChainCells[number]): boolean =>
        expected.slice(0, testCount).every((response, test) => {
          const [wanted, bit] = [
            response[firstUnload + flop],
            test * observed.length + signalOf[firstUnload + flop],
          ];
          return (
            wanted === X ||
            wanted === (shifted ^ inverts) ||
            failures.has(bit) ||
            uncertain.has(bit)
          );
        });
      const free = cells.findIndex((cell) => !readsStuck(cell));
      const places = [...cells.keys()]
        .slice(0, free < 0 ? cells.length : free)
        .slice(-mostPlacesTried);
      return places.map((place) => {
        const bits: number[] = [];
        for (let first = 0; first < testCount; first += blockSize) {
          const block = patterns.slice(first, first + blockSize).map((pattern) => pattern.slice());
          for (const pattern of block)
            for (const [flop, inverts] of cells.slice(place))
              pattern[firstLoad + flop] = shifted ^ inverts;
          simulator.load(block);
          simulator.lanesOf(observed, block.length).forEach((response, lane) => {
            for (const [flop, inverts] of cells.slice(0, place + 1))
              response[firstUnload + flop] = shifted ^ inverts;
            response.forEach(
              (value, slot) =>
                value + expected[first + lane][slot] === 1 &&
                bits.push((first + lane) * observed.length + slot),
            );
          });
        }
        const [flop, inverts] = cells[place];
        return {
          cell: { flop, value: shifted ^ inverts },
          predicted: failuresOf(observation, bits),
        };
      });
    }),
  );
  return alike(tried, ({ predicted }) => [...predicted].join())
    .map((group) => ({
      ...matchOf(observation, group[0].predicted),
      cells: group.map(({ cell }) => cell),
    }))
    .filter(({ explained }) => explained > 0);
}
