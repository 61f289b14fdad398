import { type Fault, Verdict } from '../../../circuit/faults/fault';
import type { TestResults } from '../../../circuit/patterns/results';
import type { Verdicts } from '../../../service/report/attribution';
import { codeOf } from '../../../circuit/faults/codes';
import { causesOf, type FaultCause } from '../../../service/report/causes';
import { culpritForms } from '../../../service/report/culprits';
import type { Snapshot } from '../documents/snapshot';
import type { Named } from '../protocol/common';

/** What is known of each fault: from the tests, or until there are some from the background proofs. */
export class Standing {
  private readonly results: Verdicts | undefined;

  constructor(
    private readonly snapshot: Snapshot,
    private readonly tests: TestResults | undefined,
  ) {
    const { analysis, proofs } = snapshot;
    this.results =
      tests ??
      (proofs && {
        faults: analysis.faults,
        verdicts: proofs.results.verdicts,
        model: { model: 'stuck' },
        scanned: new Uint8Array(analysis.circuit.flops.length).fill(1),
      });
  }

  /** Undefined while the fault is open. */
  verdictOf(fault: Fault): Verdict | undefined {
    const verdict = this.results?.verdicts[this.results.faults.classOf[fault]];
    return verdict === Verdict.Aborted && !this.tests ? undefined : verdict;
  }

  /** Undefined unless the fault is ATPG-untestable. */
  causeOf(fault: Fault): FaultCause | undefined {
    const { results } = this;
    const faultClass = results?.faults.classOf[fault] ?? -1;
    if (!results || codeOf(results.verdicts[faultClass]) !== 'AU') return undefined;
    return causesOf(this.snapshot.analysis.scan, results).of(faultClass);
  }
}

/** Where a click on a cause leads. */
export function targetOf({ kind, name }: Pick<FaultCause, 'kind' | 'name'>): Named {
  const form = culpritForms[kind];
  return form === 'pin'
    ? { kind: 'cell', name: name.slice(0, name.lastIndexOf('/')) }
    : { kind: form, name };
}
