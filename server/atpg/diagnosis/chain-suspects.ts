// Finds the scan cell that breaks a chain, by running the tests on chips that each have one suspect.
import type { CycleModel } from '../../circuit/cycle/cycle-model';
import type { Sequence } from '../../circuit/patterns/sequence';
import { X } from '../../netlist/logic';
import { inputsOf, stepsOf } from '../cycles/simulation';
import { mostChipsAtOnce, Stepper } from '../cycles/stepper';
import { BrokenShift } from './broken-shift';
import { type ChainCells, type ChainFault, lineFaultOf } from './chain-faults';
import type { Bit, Layout, Prediction } from './layout';
import { loggedAs, type Observation, type Ranked, ranked } from './ranking';

/** A short log leaves a whole chain suspect, so only this many of its last suspect cells are simulated. */
const mostPlacesTried = 24;
/** A chain is taken to be broken if this share of its unloaded bits is wrong. */
const brokenShare = 0.05;
/** A wide search runs this many times more rows in each round, on as many times fewer suspects. */
const narrowing = 4;

export class ChainSearch {
  private readonly shift: BrokenShift;

  constructor(
    private readonly model: CycleModel,
    private readonly chains: readonly ChainCells[],
    private readonly tests: readonly Sequence[],
    private readonly layout: Layout,
    private readonly observation: Observation,
  ) {
    this.shift = new BrokenShift(model, chains);
  }

  /** `failed` holds the chains that are known to fail the chain test. */
  rank(failed: ReadonlySet<number>, shouldStop: () => boolean): Ranked<ChainFault>[] {
    const { chains, observation } = this;
    const suspect = [...chains.keys()].filter((chain) => failed.size === 0 || failed.has(chain));
    const near = suspect.flatMap((chain) => this.nearStuckBits(chain));
    const predictions = this.predict(near, observation.rowCount, shouldStop);
    const found = ranked(observation, near, predictions);
    if (found[0]?.score === 1 && found[0].doubts === 0) return found;

    const keyOf = ({ kind, flop, value }: ChainFault): string => `${kind} ${flop} ${value}`;
    const tried = new Set(near.map(keyOf));
    let wide = suspect
      .filter((chain) => failed.has(chain) || this.looksBroken(chain))
      .flatMap((chain) => chains[chain].flatMap((_, place) => this.changingAt(chain, place)))
      .filter((fault) => !tried.has(keyOf(fault)));
    for (let rows = narrowing; wide.length > mostChipsAtOnce; rows *= narrowing) {
      if (rows >= observation.rowCount) break;
      const best = ranked(observation, wide, this.predict(wide, rows, shouldStop));
      wide = best
        .flatMap(({ suspects }) => suspects)
        .slice(0, Math.max(mostChipsAtOnce, wide.length / narrowing));
    }
    return ranked(
      observation,
      [...near, ...wide],
      [...predictions, ...this.predict(wide, observation.rowCount, shouldStop)],
    );
  }

  /** The faults that need not pass one value all the time. A dead clock keeps what a reset leaves. */
  private changingAt(chain: number, place: number): ChainFault[] {
    const { circuit, view } = this.model;
    const [flop] = this.chains[chain][place];
    const site = { chain, place, flop };
    if (view.tracing?.phases) return [];
    const states = circuit.flops[flop].clock === undefined ? [] : [0, 1, X];
    return [
      { kind: 'scan-enable', ...site, value: X },
      ...states.map((value): ChainFault => ({ kind: 'clock', ...site, value })),
    ];
  }

  /**
   * A stuck bit spoils the unloads of the cells before it. So it lies at or just after the last cell
   * up to which every unload reads one value.
   */
  private nearStuckBits(chain: number): ChainFault[] {
    const cells = this.chains[chain];
    const places = new Set<number>();
    const stuck = [0, 1].flatMap((bit) => {
      const readsStuck = ([flop, inverts]: ChainCells[number]): boolean =>
        this.unloadsOf(flop).every(({ wanted, fails }) => fails || wanted === (bit ^ inverts));
      const free = cells.findIndex((cell) => !readsStuck(cell));
      const near = [...cells.keys()].slice(0, free < 0 ? undefined : free + 1);
      return near.slice(-mostPlacesTried).flatMap((place) => {
        const [flop, inverts] = cells[place];
        places.add(place);
        const kinds = place === free ? (['scan-in'] as const) : (['cell', 'scan-in'] as const);
        return kinds.map((kind) => ({ kind, chain, place, flop, value: bit ^ inverts }));
      });
    });
    return [...stuck, ...[...places].flatMap((place) => this.changingAt(chain, place))];
  }

  private looksBroken(chain: number): boolean {
    const bits = this.chains[chain].flatMap(([flop]) => this.unloadsOf(flop));
    return bits.filter(({ fails }) => fails).length > brokenShare * bits.length;
  }

  private unloadsOf(flop: number): { wanted: number; fails: boolean }[] {
    const { observation } = this;
    const { expected, names, outputCount } = this.layout;
    return expected.slice(0, observation.rowCount).flatMap((response, row) => {
      const wanted = response[outputCount + flop];
      const bit = loggedAs(observation, row * names.length + outputCount + flop);
      const fails = observation.failures.has(bit) || observation.uncertain.has(bit);
      return wanted === X ? [] : { wanted, fails };
    });
  }

  /** After a stop, the faults that are left predict nothing. */
  private predict(
    faults: readonly ChainFault[],
    rowCount: number,
    shouldStop: () => boolean,
  ): Prediction[] {
    const predictions: Prediction[] = [];
    for (let first = 0; first < faults.length; first += mostChipsAtOnce) {
      const chips = faults.slice(first, first + mostChipsAtOnce);
      predictions.push(...this.run(chips, shouldStop() ? 0 : rowCount));
    }
    return predictions;
  }

  /** A response leaves as the next load enters, and a faulty cell can carry one into the other. */
  private run(faults: readonly ChainFault[], rowCount: number): Prediction[] {
    const { model, layout, shift } = this;
    const { expected, names, outputCount } = layout;
    const found = faults.map(() => ({ wrong: [] as Bit[], unsure: [] as Bit[] }));
    if (rowCount === 0) return found;
    const stepper = new Stepper(
      model,
      faults.map((fault) => lineFaultOf(model.circuit, fault)),
    );
    const cells = faults.map((fault) => shift.flushed(fault));
    const compare = (chip: number, row: number | undefined, slot: number, value: number): void => {
      if (row === undefined || expected[row][slot] === X || expected[row][slot] === value) return;
      // Only a simulator powers a cell up at X, and it logs every X as wrong.
      const isSimulated = faults[chip].kind === 'clock' && faults[chip].value === X;
      found[chip][value === X && !isSimulated ? 'unsure' : 'wrong'].push(row * names.length + slot);
    };
    let waiting: number | undefined;
    const load = (bits: Uint8Array): void => {
      faults.forEach((fault, chip) => {
        const shifted = shift.loaded(fault, cells[chip], bits);
        shifted.unloaded.forEach((bit, flop) => compare(chip, waiting, outputCount + flop, bit));
        cells[chip] = shifted.cells;
      });
      waiting = undefined;
    };
    for (const [test, cycles] of this.tests.entries()) {
      for (const { kind, cycle } of stepsOf(model, cycles, false)) {
        const [row, inputs] = [layout.rowOf(test, cycle), inputsOf(model, kind, cycles[cycle])];
        if (kind === 'load') load(inputs);
        if (row !== undefined && row >= rowCount) return found;
        const settled = stepper.step(kind, (chip) => (kind === 'load' ? cells[chip] : inputs));
        if (kind === 'unload') waiting = row;
        for (let chip = 0; kind !== 'load' && chip < faults.length; chip++)
          for (let at = 0; at < settled.stage.outputCount; at++) {
            if (kind === 'unload') cells[chip][at] = settled.output(at, chip);
            else compare(chip, row, at, settled.output(at, chip));
          }
      }
    }
    load(new Uint8Array(model.scanned.length));
    return found;
  }
}
