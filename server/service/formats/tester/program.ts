// What a tester does for a test set, step by step. Every file for a tester is written from this.
import { faultModels } from '../../../atpg/flows/fault-models';
import { InputError } from '../../../base/errors';
import type { TestAccess } from '../../../circuit/scan/access';
import { flushBits, flushLength } from '../../../circuit/scan/chain-test';
import { longestChain } from '../../../circuit/scan/plan';
import type { StoredCycle } from '../common/stored-tests';
import type { TestSet } from '../common/test-set';
import { type Pace, type Pulse, type Timing, timingOf } from './timing';

/** One cycle of the tester. A cycle of a shift has no `pace`. */
export interface Vector {
  readonly pace?: Pace;
  /** By input of the access: 0, 1, X where either will do, P for a pulse from 0, or M for one from 1. */
  readonly inputs: string;
  readonly outputs: string;
  /** By pad: 0, 1 or Z. */
  readonly drives: string;
}

interface Opening {
  /** The test that starts with this step. */
  readonly opens?: number;
}

/** One string for each chain, in the order of time. */
export interface Shift extends Opening {
  readonly kind: 'shift';
  /** The test and the cycle whose response comes out. Left out in the chain test and the first load. */
  readonly source?: { readonly test: number; readonly cycle: number };
  readonly isFlush?: boolean;
  readonly loads: readonly string[];
  readonly unloads: readonly string[];
}

export interface Capture extends Vector, Opening {
  readonly kind: 'capture';
  readonly pace: Pace;
  readonly test: number;
  readonly cycle: number;
}

export type Step = Shift | Capture;

/** The levels of a vector's inputs outside its pulse. An X is driven as 0. */
export const restOf = (inputs: string): string => inputs.replace(/[PX]/g, '0').replaceAll('M', '1');

export const flipped = (bit: string, inverts: boolean): string =>
  !inverts || bit === 'X' ? bit : bit === '0' ? '1' : '0';

const positions = (names: readonly string[]): Map<string, number> =>
  new Map(names.map((name, index) => [name, index]));

export class Program {
  readonly isAtSpeed: boolean;
  /** The paces that its captures may have. */
  readonly paces: readonly Pace[];
  /** The inputs that a capture may pulse, and the outputs that it may drive. */
  readonly pulsed: readonly string[];
  readonly pads: readonly string[];
  /** The inputs during a shift, with the scan-ins at 0. */
  readonly shiftInputs: string;
  /** For each list of the access's `shiftClocks`. */
  readonly shiftPulses: readonly Pulse[];
  readonly launchesOnShift: boolean;
  private readonly places: Record<'inputs' | 'outputs' | 'pulsed', Map<string, number>>;
  /** By chain, from the scan-out back: where each cell's bit is in a load. */
  private readonly layouts: { at: number; inverts: boolean }[][];
  /** By chain: where its scan-in and its scan-out are in a vector. */
  private readonly ends: (readonly [number, number])[];

  constructor(
    readonly access: TestAccess,
    readonly testSet: TestSet,
    readonly timing: Timing = timingOf(),
  ) {
    const { inputs, outputs, chains, clocks, shiftLevels, shiftClocks } = access;
    this.isAtSpeed = faultModels[testSet.model].isAtSpeed;
    this.paces = this.isAtSpeed ? ['capture', 'launch', 'at_speed'] : ['capture'];
    this.pulsed = testSet.pulsed ?? clocks;
    const drivesPads = testSet.tests.some(({ cycles }) =>
      cycles.some(({ drive = '' }) => /[01]/.test(drive)),
    );
    this.pads = (drivesPads && testSet.inouts) || [];
    this.shiftInputs = inputs
      .map((name) => (shiftClocks.flat().includes(name) ? 'P' : (shiftLevels.get(name) ?? 0)))
      .join('');
    this.shiftPulses = shiftClocks.length > 1 ? timing.phases : [timing.paces.capture.pulse];
    this.launchesOnShift = testSet.modelOptions?.launch === 'shift' && chains.length > 0;
    this.places = {
      inputs: positions(testSet.inputs),
      outputs: positions(testSet.outputs),
      pulsed: positions(testSet.pulsed ?? []),
    };
    const cellAt = positions(testSet.scanCells);
    this.layouts = chains.map(({ cells, inverted }) => {
      const isInverted = new Set(inverted);
      return cells
        .toReversed()
        .map((cell) => ({ at: cellAt.get(cell) as number, inverts: isInverted.has(cell) }));
    });
    this.ends = chains.map(({ scanIn, scanOut }) => [
      inputs.indexOf(scanIn),
      outputs.indexOf(scanOut),
    ]);
  }

  /** A clock rests at 0. Any other pulsed port rests at its bit among the inputs. */
  restsAtInput(name: string): boolean {
    return this.places.pulsed.has(name) && !this.access.clocks.includes(name);
  }

  /** The chain test, and then each test. A response leaves as the next load enters. */
  *steps(): Generator<Step> {
    const hasChains = this.access.chains.length > 0;
    if (hasChains) yield this.flush();
    let waiting: (NonNullable<Shift['source']> & { bits: string }) | undefined;
    const shift = (load: string | undefined): Shift => ({
      kind: 'shift',
      source: waiting && { test: waiting.test, cycle: waiting.cycle },
      ...this.serial(load, waiting?.bits),
    });
    for (const [test, { cycles }] of this.testSet.tests.entries()) {
      const shiftsBefore = (cycle: number): boolean =>
        hasChains &&
        (cycle === 0 ||
          (!this.launchesOnShift &&
            (cycles[cycle].load ?? cycles[cycle - 1].unload) !== undefined));
      const last = cycles.length - 1;
      const launch = this.isAtSpeed && last > 0 && !shiftsBefore(last) ? last - 1 : undefined;
      const captureAt = (cycle: number): Capture => ({
        kind: 'capture',
        pace: cycle - 1 === launch ? 'at_speed' : 'capture',
        test,
        cycle,
        opens: cycle === 0 && !hasChains ? test : undefined,
        ...this.vectorOf(cycles[cycle], this.launchesOnShift ? cycles[cycle + 1] : undefined),
      });
      for (const [cycle, { load, unload }] of cycles.entries()) {
        if (shiftsBefore(cycle)) yield { ...shift(load), opens: cycle === 0 ? test : undefined };
        waiting = unload === undefined ? undefined : { bits: unload, test, cycle };
        if (cycle === launch) yield* this.launching(captureAt(cycle), captureAt(last));
        else yield captureAt(cycle);
      }
    }
    if (waiting && hasChains) yield shift(undefined);
  }

  /** One cycle of a shift. */
  vectorAt({ loads, unloads }: Shift, time: number): Vector {
    const [inputs, outputs] = [[...this.shiftInputs], this.access.outputs.map(() => 'X')];
    this.ends.forEach(([scanIn, scanOut], chain) => {
      inputs[scanIn] = loads[chain][time];
      outputs[scanOut] = unloads[chain][time];
    });
    const drives = 'Z'.repeat(this.pads.length);
    return { inputs: inputs.join(''), outputs: outputs.join(''), drives };
  }

  /** The bit at a place of a chain after `time` cycles of a shift, as the scan-in would give it. */
  bitInChain({ loads, unloads }: Shift, chain: number, at: number, time: number): string {
    const { cells, invertsOut = false } = this.access.chains[chain];
    return at < time
      ? loads[chain][time - 1 - at]
      : flipped(unloads[chain][cells.length - 1 - at + time], invertsOut);
  }

  *vectors(): Generator<Vector> {
    for (const step of this.steps()) {
      if (step.kind === 'capture') yield step;
      else for (let time = 0; time < step.loads[0].length; time++) yield this.vectorAt(step, time);
    }
  }

  private flush(): Shift {
    const { chains } = this.access;
    const longest = longestChain(this.access);
    const load = flushBits.repeat(longest).repeat(2).slice(0, flushLength(longest));
    const unloads = chains.map(
      ({ cells, invertsOut = false }) =>
        'X'.repeat(cells.length) +
        [...load.slice(0, -cells.length)].map((bit) => flipped(bit, invertsOut)).join(''),
    );
    return { kind: 'shift', isFlush: true, loads: chains.map(() => load), unloads };
  }

  /** The cell nearest the scan-out is the first to leave, and its bit the first to enter. */
  private serial(load?: string, unload?: string): Pick<Shift, 'loads' | 'unloads'> {
    const { chains } = this.access;
    const longest = longestChain(this.access);
    const bitsOf = (bits: string | undefined, chain: number, extra: boolean): string =>
      this.layouts[chain]
        .map(({ at, inverts }) => flipped(bits?.[at] ?? 'X', inverts !== extra))
        .join('');
    return {
      loads: chains.map((_, chain) => bitsOf(load, chain, false).padStart(longest, 'X')),
      unloads: chains.map(({ invertsOut = false }, chain) =>
        bitsOf(unload, chain, invertsOut).padEnd(longest, 'X'),
      ),
    };
  }

  /** With `shiftsTo`, the cycle is the last shift of that cycle's load. */
  private vectorOf(cycle: StoredCycle, shiftsTo?: StoredCycle): Omit<Vector, 'pace'> {
    const { access, places, pads } = this;
    const loads = shiftsTo && this.serial(shiftsTo.load).loads;
    const shifting =
      loads &&
      new Map([
        ...[...access.shiftLevels].map(([name, level]) => [name, String(level)] as const),
        ...access.chains.map(({ scanIn }, chain) => [scanIn, loads[chain].slice(-1)] as const),
      ]);
    const inputs = access.inputs.map((name) => {
      const bit = shifting?.get(name) ?? cycle.in[places.inputs.get(name) ?? -1];
      const pulse = cycle.pulse?.[places.pulsed.get(name) ?? -1];
      if (access.clocks.includes(name)) return (pulse ?? bit) === '0' ? '0' : 'P';
      if (pulse === '1') return bit === '1' ? 'M' : 'P';
      return bit ?? String(access.fixedLevels.get(name) ?? 0);
    });
    const outputs = access.outputs.map((name) => cycle.out[places.outputs.get(name) ?? -1] ?? 'X');
    const drives = pads.length > 0 ? (cycle.drive as string) : '';
    return { inputs: inputs.join(''), outputs: outputs.join(''), drives };
  }

  /**
   * Parts a launch cycle into its slow strobe and its pulse, with which the capture's inputs come.
   * Where the launch is a shift that ends on the trailing edge, the ports of the shift wait for that.
   */
  private launching(launch: Capture, capture: Capture): Capture[] {
    const { inputs: names, chains, shiftLevels } = this.access;
    const endsLate =
      this.launchesOnShift &&
      chains.some(({ clocks }) => clocks?.some(({ edge }) => edge === 'falling'));
    const waits = (name: string): boolean =>
      endsLate && (shiftLevels.has(name) || chains.some(({ scanIn }) => scanIn === name));
    const atRest = (inputs: string): string => inputs.replace(/[PM]/g, restOf);
    const inputs = atRest(capture.inputs).replace(/./g, (next, at: number) =>
      'PM'.includes(launch.inputs[at]) || waits(names[at]) ? launch.inputs[at] : next,
    );
    const outputs = 'X'.repeat(launch.outputs.length);
    return [
      { ...launch, inputs: atRest(launch.inputs) },
      { ...launch, pace: 'launch', opens: undefined, inputs, outputs, drives: capture.drives },
    ];
  }
}

export function tooLarge(what: string, limit: string): InputError {
  return new InputError(`${what} would be past its limit of ${limit}.`);
}
