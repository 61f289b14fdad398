import { codeOf, groupOf } from '../../../circuit/faults/codes';
import { type Fault, statusOf, verdictNames } from '../../../circuit/faults/fault';
import { faultsIn } from '../../../circuit/faults/faults';
import { isStuck } from '../../../circuit/patterns/model-options';
import { noTest } from '../../../engines/simulate/grading';
import { perform } from '../../../service/service';
import type { Run } from '../documents/run';
import type { Snapshot } from '../documents/snapshot';
import type { FaultFilter, FaultRow, Page, RowRange } from '../protocol';
import { Standing, targetOf } from './standing';
import { checkTest } from './test-rows';

/** Scrolling asks for page after page of one filter, so its matches are kept. */
const lastMatches = new WeakMap<object, { filter: string; faults: number[] }>();

/** The faults of the last run. Before there is one, those of the current text with its background verdicts. */
export async function faultRows(
  run: Run | undefined,
  current: Snapshot,
  { first, count, status, codes, text = '', test }: FaultFilter & RowRange,
): Promise<Page<FaultRow>> {
  if (current.analysis.design.radix) return { total: 0, rows: [] };
  const faults = run?.results.faults ?? current.analysis.faults;
  const results = run?.results ?? current.proofs?.results;
  const standing = new Standing(run?.snapshot ?? current, run?.results);
  const rowStatus = (fault: Fault): FaultRow['status'] => {
    const verdict = standing.verdictOf(fault);
    return verdict === undefined ? 'open' : statusOf(verdict);
  };
  const hasCode = (fault: Fault): boolean => {
    const verdict = standing.verdictOf(fault);
    return !codes || (verdict !== undefined && codes.includes(codeOf(verdict)));
  };
  const filter = JSON.stringify([status, codes, text, test]);
  let matches = lastMatches.get(results ?? faults);
  if (matches?.filter !== filter) {
    const detected = run && test !== undefined ? await detectedBy(run, test) : undefined;
    const wanted = text.trim().toLowerCase();
    const isWanted = (fault: Fault): boolean =>
      (!status || rowStatus(fault) === status) &&
      hasCode(fault) &&
      (!detected || detected[faults.classOf[fault]] === 1) &&
      (!wanted || faults.nameOf(fault).toLowerCase().includes(wanted));
    matches = { filter, faults: [...faultsIn(faults)].filter(isWanted) };
    lastMatches.set(results ?? faults, matches);
  }
  const rows = matches.faults.slice(first, first + count).map((fault): FaultRow => {
    const faultClass = faults.classOf[fault];
    const firstTest = run?.results.firstTest[faultClass] ?? noTest;
    const [verdict, cause] = [standing.verdictOf(fault), standing.causeOf(fault)];
    return {
      name: faults.nameOf(fault),
      status: rowStatus(fault),
      ...(verdict === undefined
        ? { verdict: 'not decided yet' }
        : { code: codeOf(verdict), group: groupOf(verdict), verdict: verdictNames[verdict] }),
      cause: cause && { title: cause.title, advice: cause.advice, target: targetOf(cause) },
      isStuckAt: !run || isStuck(run.results.model),
      test: firstTest === noTest ? undefined : firstTest,
    };
  });
  return { total: matches.faults.length, rows };
}

function detectedBy(run: Run, test: number): Promise<Uint8Array> {
  checkTest(run, test);
  return perform('detectedByTest', run.version.design, { kept: run.kept, test });
}
