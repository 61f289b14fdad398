// Tests as plain data, which a front can keep and hand to a later operation on any thread.
import { taskFor } from '../../atpg/flows/reduced-grading';
import { InputError } from '../../base/errors';
import type { Faults } from '../../circuit/faults/faults';
import type { WrongValue } from '../../circuit/patterns/given-tests';
import type { TestResults } from '../../circuit/patterns/results';
import type { Analysis, FaultLimit } from '../../circuit/testability/analysis';
import type { DesignOptions } from '../options/settling';
import { fingerprintOf } from '../runtime/cluster/parts';
import type { DesignSource } from '../runtime/open-design';

/** The faults of a model other than stuck-at. Their names are one string, which passes between threads quickly. */
interface FaultTable extends Pick<Faults, 'count' | 'classOf' | 'leader'> {
  readonly classSize: Float64Array;
  readonly terminals: Int32Array;
  readonly names: string;
  readonly nameEnds: Int32Array;
}

export interface KeptTests {
  readonly results: Omit<TestResults, 'faults'>;
  /** Left out for the design's own stuck-at faults. */
  readonly faults?: FaultTable;
  /** The fault list that the tests were made or graded for. */
  readonly limit?: FaultLimit;
  /** Where a file of tests set the design up otherwise than the user does: the options that then held. */
  readonly designOptions?: DesignOptions;
  /** The first expected value of that file that a good chip does not give. */
  readonly wrongValue?: WrongValue;
  /** Of the circuit that the tests were made for. */
  readonly fingerprint: string;
}

function tableOf(faults: Faults): FaultTable {
  const { count, classOf, leader, classSize } = faults;
  const names = Array.from({ length: count }, (_, fault) => faults.nameOf(fault));
  let end = 0;
  return {
    count,
    classOf,
    leader,
    classSize: Float64Array.from(classSize),
    terminals: Int32Array.from(names, (_, fault) => faults.terminalOf(fault)),
    names: names.join(''),
    nameEnds: Int32Array.from(names, ({ length }) => (end += length)),
  };
}

const circuitFingerprint = ({ circuit: { network }, faults }: Analysis): string =>
  fingerprintOf(taskFor({ network, heldNodes: [] }, faults.target));

export function keptTestsOf(analysis: Analysis, { faults, ...results }: TestResults): KeptTests {
  const table = faults === analysis.faults ? undefined : tableOf(faults);
  return {
    results,
    faults: table,
    limit: analysis.limit,
    fingerprint: circuitFingerprint(analysis),
  };
}

/** The design as it was set up for these tests. */
export const designFor = (design: DesignSource, { designOptions }: KeptTests): DesignSource =>
  designOptions ? { ...design, options: designOptions } : design;

/** The results, on another analysis of the design that they were made for. */
export function restoredTests(whole: Analysis, kept: KeptTests): TestResults {
  const analysis = whole.limitedTo(kept.limit);
  // Faults and signals go by number, so on another circuit they would be misread.
  if (circuitFingerprint(analysis) !== kept.fingerprint)
    throw new InputError(
      'A library or an included file has changed the design since these tests were made. Undo that change, or make them again.',
    );
  if (!kept.faults) return { ...kept.results, faults: analysis.faults };
  const { terminals, names, nameEnds, ...classes } = kept.faults;
  const faults: Faults = {
    ...classes,
    circuit: analysis.circuit,
    isListed: kept.limit?.isListed,
    nameOf: (fault) => names.slice(nameEnds[fault - 1] ?? 0, nameEnds[fault]),
    terminalOf: (fault) => terminals[fault],
  };
  return { ...kept.results, faults };
}
