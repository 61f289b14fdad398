import { statusOf, verdictNames } from '../../../circuit/faults/fault';
import { loadKernel } from '../../../service/runtime/assets';
import { taskUnder } from '../../../atpg/flows/testing';
import { gradeSequences } from '../../../atpg/sequential/grading';
import { FaultSimulator } from '../../../engines/simulate/fault-simulator';
import { noTest } from '../../../engines/simulate/grading';
import { faultsOf, type Run } from '../documents/open-netlist';
import type { FaultFilter, FaultRow, Page, RowRange } from '../protocol';
import type { Snapshot } from '../documents/snapshot';
import { checkTest } from './test-rows';
import { gradeOne } from '../../../atpg/flows/model-testing';

/** Scrolling asks for page after page of one filter, so its matches are kept. */
const lastMatches = new WeakMap<object, { filter: string; faults: number[] }>();

/** The faults of the last run. Before there is one, those of the current text with its background verdicts. */
export function faultRows(
  run: Run | undefined,
  current: Snapshot,
  { first, count, status, text = '', test }: FaultFilter & RowRange,
): Page<FaultRow> {
  if (current.analysis.design.radix) return { total: 0, rows: [] };
  const faults = run ? faultsOf(run) : current.analysis.faults;
  const results = run?.results ?? current.proofs?.results;
  const rowStatus = (fault: number): FaultRow['status'] =>
    results ? statusOf(results.verdicts[faults.classOf[fault]]) : 'open';
  const filter = JSON.stringify([status, text, test]);
  let matches = lastMatches.get(results ?? faults);
  if (matches?.filter !== filter) {
    const detected = run && test !== undefined ? classesOfTest(run, test) : undefined;
    const wanted = text.trim().toLowerCase();
    const isWanted = (fault: number): boolean =>
      (!status || rowStatus(fault) === status) &&
      (!detected || detected.has(faults.classOf[fault])) &&
      (!wanted || faults.nameOf(fault).toLowerCase().includes(wanted));
    matches = { filter, faults: [...faults.classOf.keys()].filter(isWanted) };
    lastMatches.set(results ?? faults, matches);
  }
  const rows = matches.faults.slice(first, first + count).map((fault): FaultRow => {
    const faultClass = faults.classOf[fault];
    const firstTest = run?.results.firstTest[faultClass] ?? noTest;
    return {
      name: faults.nameOf(fault),
      status: rowStatus(fault),
      verdict: results ? verdictNames[results.verdicts[faultClass]] : 'not decided yet',
      isStuckAt: faults === (run?.snapshot ?? current).analysis.faults,
      test: firstTest === noTest ? undefined : firstTest,
    };
  });
  return { total: matches.faults.length, rows };
}

function classesOfTest(run: Run, test: number): Set<number> {
  checkTest(run, test);
  const { analysis } = run.snapshot;
  const { faults, circuit } = analysis;
  const { results } = run;
  const { sequences, scanned = analysis.scanned } = results;
  if (faultsOf(run) !== faults) {
    const { firstTest } =
      results.model?.options.model === 'iddq' ? results : gradeOne(analysis, results, test);
    const wanted = firstTest === results.firstTest ? test : 0;
    return new Set([...firstTest.keys()].filter((faultClass) => firstTest[faultClass] === wanted));
  }
  if (sequences) {
    // A long sequence that stands alone need not be simulated again.
    const { firstTest } =
      sequences.length === 1
        ? results
        : gradeSequences(taskUnder(analysis, scanned), scanned, [sequences[test]], loadKernel());
    return new Set([...firstTest.keys()].filter((faultClass) => firstTest[faultClass] !== noTest));
  }
  const simulator = new FaultSimulator(loadKernel(), circuit.network, faults.classCount);
  simulator.load([results.patterns[test]]);
  return new Set(simulator.detect(faults.target));
}
