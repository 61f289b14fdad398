import type { Fault, Verdict } from '../../../circuit/faults/fault';
import type { TestResults } from '../../../circuit/patterns/results';
import type { Verdicts } from '../../../service/report/attribution';
import { codeOf } from '../../../circuit/faults/codes';
import { causesOf, type FaultCause } from '../../../service/report/causes';
import { culpritForms, type CulpritKind } from '../../../service/report/culprits';
import type { Snapshot } from '../documents/snapshot';
import type { Named } from '../protocol/common';

/** The background proofs know only one pulse of all clocks. Richer tests often get past these. */
const passable: ReadonlySet<CulpritKind> = new Set([
  'pad',
  'clock-as-data',
  'latch',
  'off-chain-flop',
  'unclean-clock',
  'late-edge',
  'logic-reset',
  'control-pin',
  'set-up',
]);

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
    if (verdict === undefined || this.tests || codeOf(verdict) !== 'AU') return verdict;
    return this.causeOf(fault) && verdict;
  }

  /** Undefined unless the fault is ATPG-untestable. */
  causeOf(fault: Fault): FaultCause | undefined {
    const { results } = this;
    const faultClass = results?.faults.classOf[fault] ?? -1;
    if (!results || codeOf(results.verdicts[faultClass]) !== 'AU') return undefined;
    const cause = causesOf(this.snapshot.analysis.scan, results).of(faultClass);
    return cause && (this.tests || !passable.has(cause.kind)) ? cause : undefined;
  }
}

/** Where a click on a cause leads. */
export function targetOf({ kind, name }: Pick<FaultCause, 'kind' | 'name'>): Named {
  const form = culpritForms[kind];
  return form === 'pin'
    ? { kind: 'cell', name: name.slice(0, name.lastIndexOf('/')) }
    : { kind: form, name };
}
