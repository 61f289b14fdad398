import { faultModels } from '../../../atpg/flows/fault-models';
import { InputError } from '../../../base/errors';
import type { TestAccess } from '../../../circuit/scan/access';
import { flushBits, flushLength } from '../../../circuit/scan/chain-test';
import { longestChain } from '../../../circuit/scan/plan';
import type { TestSet } from '../common/test-set';

/** One string for each chain, in the order of time. */
export interface Shift {
  readonly kind: 'shift';
  /** The test and the cycle whose response comes out. Left out in the chain test and the first load. */
  readonly source?: { readonly test: number; readonly cycle: number };
  readonly isFlush?: boolean;
  readonly loads: readonly string[];
  readonly unloads: readonly string[];
}

/** One bit for each input and output of the access. A clock that pulses is P. */
export interface Capture {
  readonly kind: 'capture';
  readonly pace: Pace;
  readonly test: number;
  readonly cycle: number;
  readonly inputs: string;
  readonly outputs: string;
}

/** A launch pulses late in its cycle, and the capture at speed early in the next: ten units lie between their edges. */
export const paces = {
  capture: { strobe: 40, pulse: [50, 90] },
  launch: { strobe: 40, pulse: [94, 97] },
  at_speed: { strobe: 3, pulse: [4, 7] },
};
export type Pace = keyof typeof paces;

export type Step = Shift | Capture;

/** In a cycle of `period`: inputs change at 0 and outputs are compared before any clock moves. */
export const timing = {
  period: 100,
  ...paces.capture,
  phases: [
    [50, 60],
    [70, 80],
  ],
};

export const pulseOf = ({ shiftClocks }: TestAccess, phase: number): number[] =>
  shiftClocks.length > 1 ? timing.phases[phase] : timing.pulse;

/** The inputs during a shift, with the scan-ins at 0. */
export function shiftInputs({ inputs, shiftLevels, shiftClocks }: TestAccess): string[] {
  return inputs.map((name) =>
    shiftClocks.flat().includes(name) ? 'P' : String(shiftLevels.get(name) ?? 0),
  );
}

const flipped = (bit: string, inverts: boolean): string =>
  !inverts || bit === 'X' ? bit : bit === '0' ? '1' : '0';

/** What a tester does, step by step: the chain test, and then each test. A response leaves as the next load enters. */
export function* programOf(access: TestAccess, testSet: TestSet): Generator<Step> {
  const { chains } = access;
  const longest = longestChain(access);
  if (chains.length > 0) {
    const load = flushBits.repeat(longest).repeat(2).slice(0, flushLength(longest));
    const unloads = chains.map(
      ({ cells, invertsOut = false }) =>
        'X'.repeat(cells.length) +
        [...load.slice(0, -cells.length)].map((bit) => flipped(bit, invertsOut)).join(''),
    );
    yield { kind: 'shift', isFlush: true, loads: chains.map(() => load), unloads };
  }
  const positions = (names: readonly string[]): Map<string, number> =>
    new Map(names.map((name, index) => [name, index]));
  const [cellAt, inputAt, outputAt] = [testSet.scanCells, testSet.inputs, testSet.outputs].map(
    positions,
  );
  // The cell nearest the scan-out is the first to leave, and its bit the first to enter.
  const layouts = chains.map(({ cells, inverted }) => {
    const isInverted = new Set(inverted);
    return cells
      .toReversed()
      .map((cell) => ({ at: cellAt.get(cell) as number, inverts: isInverted.has(cell) }));
  });
  const serial = (bits: string | undefined, chain: number, extra: boolean): string =>
    layouts[chain].map(({ at, inverts }) => flipped(bits?.[at] ?? 'X', inverts !== extra)).join('');
  let waiting: { bits: string; test: number; cycle: number } | undefined;
  const shift = (load: string | undefined): Shift => ({
    kind: 'shift',
    source: waiting && { test: waiting.test, cycle: waiting.cycle },
    loads: chains.map((_, chain) => serial(load, chain, false).padStart(longest, 'X')),
    unloads: chains.map(({ invertsOut = false }, chain) =>
      serial(waiting?.bits, chain, invertsOut).padEnd(longest, 'X'),
    ),
  });
  const launchesOnShift = testSet.modelOptions?.launch === 'shift' && chains.length > 0;
  const launchLevels = (next: string | undefined): Map<string, string> =>
    new Map([
      ...[...access.shiftLevels].map(([name, level]) => [name, String(level)] as const),
      ...chains.map(({ scanIn }, chain) => [scanIn, serial(next, chain, false).slice(-1)] as const),
    ]);
  const enableLevel = (name: string): string => String(access.fixedLevels.get(name) ?? 0);
  for (const [test, { cycles }] of testSet.tests.entries()) {
    for (const [cycle, { load, in: applied, out, unload }] of cycles.entries()) {
      if (chains.length > 0 && (load !== undefined || waiting) && !(launchesOnShift && cycle > 0))
        yield shift(load);
      const launching =
        launchesOnShift && cycle < cycles.length - 1 ? launchLevels(cycles[1].load) : undefined;
      waiting = unload === undefined ? undefined : { bits: unload, test, cycle };
      const inputs = access.inputs.map((name) => {
        const bit = launching?.get(name) ?? applied[inputAt.get(name) ?? -1];
        if (!access.clocks.includes(name)) return bit ?? enableLevel(name);
        return bit === '0' ? '0' : 'P';
      });
      const outputs = access.outputs.map((name) => out[outputAt.get(name) ?? -1] ?? 'X');
      yield {
        kind: 'capture',
        pace: !faultModels[testSet.model].isAtSpeed
          ? 'capture'
          : cycle === 0
            ? 'launch'
            : 'at_speed',
        test,
        cycle,
        inputs: inputs.join(''),
        outputs: outputs.join(''),
      };
    }
  }
  if (waiting && chains.length > 0) yield shift(undefined);
}

/** Each cycle of the program: the inputs, with P for a pulse and X where any value will do, and the expected outputs. A shift has no `pace`. */
export function* cyclesOf(
  access: TestAccess,
  testSet: TestSet,
): Generator<{ inputs: string; outputs: string; pace?: Pace }> {
  const ends = access.chains.map(({ scanIn, scanOut }) => [
    access.inputs.indexOf(scanIn),
    access.outputs.indexOf(scanOut),
  ]);
  const [inputs, outputs] = [shiftInputs(access), access.outputs.map(() => 'X')];
  for (const step of programOf(access, testSet)) {
    if (step.kind === 'capture') yield step;
    for (let time = 0; step.kind === 'shift' && time < step.loads[0].length; time++) {
      ends.forEach(([scanIn, scanOut], chain) => {
        inputs[scanIn] = step.loads[chain][time];
        outputs[scanOut] = step.unloads[chain][time];
      });
      yield { inputs: inputs.join(''), outputs: outputs.join('') };
    }
  }
}

/** The moments of a cycle at which inputs change, each with the levels from then on. An X is driven as 0. */
export function levelsIn(
  access: TestAccess,
  inputs: string,
  pace: Pace | undefined,
): [time: number, levels: string][] {
  const rest = inputs.replace(/[PX]/g, '0');
  if (!inputs.includes('P')) return [[0, rest]];
  const phases = pace ? [access.clocks] : access.shiftClocks;
  return [
    [0, rest],
    ...phases.flatMap((clocks, phase): [number, string][] => {
      const [rise, fall] = pace ? paces[pace].pulse : pulseOf(access, phase);
      const high = inputs.replace(/P/g, (_, at: number) =>
        clocks.includes(access.inputs[at]) ? '1' : '0',
      );
      return [
        [rise, high.replaceAll('X', '0')],
        [fall, rest],
      ];
    }),
  ];
}

export function tooLarge(what: string, limit: string): InputError {
  return new InputError(`${what} would be past its limit of ${limit}.`);
}
