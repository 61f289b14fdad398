import { type Fault, statusOf, verdictNames } from '../../../circuit/faults/fault';
import { noTest } from '../../../engines/simulate/grading';
import { perform } from '../../../service/service';
import type { Run } from '../documents/run';
import type { Snapshot } from '../documents/snapshot';
import type { FaultFilter, FaultRow, Page, RowRange } from '../protocol';
import { checkTest } from './test-rows';

/** Scrolling asks for page after page of one filter, so its matches are kept. */
const lastMatches = new WeakMap<object, { filter: string; faults: number[] }>();

/** The faults of the last run. Before there is one, those of the current text with its background verdicts. */
export async function faultRows(
  run: Run | undefined,
  current: Snapshot,
  { first, count, status, text = '', test }: FaultFilter & RowRange,
): Promise<Page<FaultRow>> {
  if (current.analysis.design.radix) return { total: 0, rows: [] };
  const faults = run?.results.faults ?? current.analysis.faults;
  const results = run?.results ?? current.proofs?.results;
  const rowStatus = (fault: Fault): FaultRow['status'] =>
    results ? statusOf(results.verdicts[faults.classOf[fault]]) : 'open';
  const filter = JSON.stringify([status, text, test]);
  let matches = lastMatches.get(results ?? faults);
  if (matches?.filter !== filter) {
    const detected = run && test !== undefined ? await detectedBy(run, test) : undefined;
    const wanted = text.trim().toLowerCase();
    const isWanted = (fault: Fault): boolean =>
      (!status || rowStatus(fault) === status) &&
      (!detected || detected[faults.classOf[fault]] === 1) &&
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

function detectedBy(run: Run, test: number): Promise<Uint8Array> {
  checkTest(run, test);
  return perform('detectedByTest', run.version.design, { kept: run.kept, test });
}
