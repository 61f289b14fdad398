import { InputError } from '../../../base/errors';
import { hasExtras, pulsedPortsOf, pulsesOf } from '../../../circuit/patterns/pulses';
import type { TestResults } from '../../../circuit/patterns/results';
import type { Sequence } from '../../../circuit/patterns/sequence';
import { bitText, signalNamesOf } from '../../../circuit/patterns/signals';
import { cycleOf } from '../../../service/formats/common/stored-tests';
import type { Run } from '../documents/run';
import type { Page, RowRange, RunSummary, SignalGroup, TestRow, WaveRow } from '../protocol';

const mostCyclesInRow = 8;

export function checkTest({ results }: Run, test: number): void {
  if (!results.tests[test]) throw new InputError(`There is no test ${test}.`);
}

/** The ports that cycles pulse and the pads that they drive, if any cycle makes a choice of those. */
export function extrasOf({ faults: { circuit }, tests }: TestResults): RunSummary['extras'] {
  if (!tests.some((cycles) => cycles.some(hasExtras))) return undefined;
  return {
    pulsed: pulsedPortsOf(circuit).map(({ name }) => name),
    inouts: circuit.pads.map(({ port }) => port.name),
  };
}

function extraBitsOf(
  { faults: { circuit } }: TestResults,
  cycles: Sequence,
): Required<Pick<TestRow, 'pulses' | 'drives'>> {
  const undriven = 'X'.repeat(circuit.pads.length);
  return {
    pulses: cycles.map((cycle) => bitText(pulsesOf(circuit, cycle))),
    drives: cycles.some(({ drives }) => drives)
      ? cycles.map(({ drives }) => (drives ? bitText(drives) : undriven))
      : [],
  };
}

export function testRows(run: Run, { first, count }: RowRange): Page<TestRow> {
  const {
    results,
    report: { curve },
  } = run;
  const extras = extrasOf(results);
  const rows = [...results.tests.keys()].slice(first, first + count).map((test) => ({
    ...cycleOf(results, test),
    ...(extras && extraBitsOf(results, results.tests[test].slice(0, mostCyclesInRow))),
    cycles: results.tests[test].length,
    newFaults: curve[test + 1] - curve[test],
  }));
  return { total: results.tests.length, rows };
}

export function testSignals(run: Run, test: number): SignalGroup[] {
  checkTest(run, test);
  const { circuit } = run.snapshot.analysis;
  const { inputs, outputs, scanCells } = signalNamesOf(circuit, run.results.scanned);
  const cycle = cycleOf(run.results, test);
  const { pulsed = [], inouts = [] } = extrasOf(run.results) ?? {};
  const { pulses, drives } = extraBitsOf(run.results, run.results.tests[test]);
  const groups = [
    { title: 'Load', signals: byBus(scanCells, cycle.load ?? '') },
    { title: 'Apply', signals: byBus(inputs, cycle.in) },
    { title: 'Drive', signals: drives.length > 0 ? byBus(inouts, drives[0]) : [] },
    { title: 'Expect', signals: byBus(outputs, cycle.out) },
    {
      title: 'Pulse',
      signals: pulsed.map((name, at): [string, string] => [
        name,
        pulses[0][at] === '1' ? 'yes' : 'no',
      ]),
    },
    { title: 'Unload', signals: byBus(scanCells, cycle.unload ?? '') },
  ];
  return groups.filter(({ signals }) => signals.length > 0);
}

const mostWaveBits = 20_000_000;

/** A flop shows the state that it starts each cycle with. */
export function testWaves(run: Run, test: number): WaveRow[] {
  checkTest(run, test);
  const { circuit } = run.snapshot.analysis;
  const { inputs, outputs, scanCells: flops } = signalNamesOf(circuit);
  const sequence = run.results.tests[test];
  const isScanned = (flop: number): boolean => run.results.scanned[flop] !== 0;
  const row = (
    name: string,
    group: string,
    valueIn: (cycle: number) => number | undefined,
  ): WaveRow => ({
    name,
    group,
    values: sequence.map((_, cycle) => '01X'[valueIn(cycle) ?? 2]).join(''),
  });
  const stateOf = (flop: number) => (cycle: number) =>
    isScanned(flop) && sequence[cycle].loads
      ? sequence[cycle].pattern[inputs.length + flop]
      : sequence[cycle - 1]?.response[outputs.length + flop];
  const shown = [...flops.keys()].slice(0, mostWaveBits / sequence.length);
  const { pulsed = [], inouts = [] } = extrasOf(run.results) ?? {};
  const pulses = pulsed.length > 0 ? sequence.map((cycle) => pulsesOf(circuit, cycle)) : [];
  return [
    ...pulsed.map((name, port) => row(name, 'Pulses', (cycle) => pulses[cycle][port])),
    ...inouts.map((name, pad) =>
      row(name, 'Driven pads', (cycle) => sequence[cycle].drives?.[pad]),
    ),
    ...inputs.map((name, input) => row(name, 'Inputs', (cycle) => sequence[cycle].pattern[input])),
    ...outputs.map((name, output) =>
      row(name, 'Outputs', (cycle) => sequence[cycle].response[output]),
    ),
    ...shown.filter(isScanned).map((flop) => row(flops[flop], 'Scan cells', stateOf(flop))),
    ...shown
      .filter((flop) => !isScanned(flop))
      .map((flop) => row(flops[flop], 'Unscanned flops', stateOf(flop))),
  ];
}

/** Joins neighbours such as `a[1]` and `a[0]` into `a[1:0]`. */
function byBus(names: readonly string[], bits: string): [string, string][] {
  const runs: { name: string; bus?: string; from: number; to: number; bits: string }[] = [];
  names.forEach((name, position) => {
    const [, bus, digits] = /^(.+)\[(\d+)\]$/.exec(name) ?? [];
    const index = Number(digits);
    const last = runs.at(-1);
    if (
      bus &&
      last?.bus === bus &&
      Math.abs(index - last.to) === 1 &&
      Math.abs(index - last.from) === last.bits.length
    ) {
      Object.assign(last, {
        name: `${bus}[${last.from}:${index}]`,
        to: index,
        bits: last.bits + bits[position],
      });
    } else {
      runs.push({ name, bus, from: index, to: index, bits: bits[position] });
    }
  });
  return runs.map((run) => [run.name, run.bits]);
}
