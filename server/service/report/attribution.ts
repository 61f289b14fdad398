// Gives each ATPG-untestable class a culprit. The verdict says of what kind, and the structure which.
import { faultModelOf } from '../../atpg/flows/fault-models';
import { codeOf } from '../../circuit/faults/codes';
import { Verdict } from '../../circuit/faults/fault';
import type { TestResults } from '../../circuit/patterns/results';
import type { ScanView } from '../../circuit/scan/view';
import { type Blame, Marks, nearestBlame, nobody, soleBlame, sureBlame } from './blame';
import { type Culprit, type CulpritKind, Culprits } from './culprits';

export type Verdicts = Pick<TestResults, 'faults' | 'verdicts' | 'model' | 'scanned'>;

export interface Attribution {
  readonly culprits: readonly Culprit[];
  /** By class: its position among the culprits, or `nobody` if it is not ATPG-untestable. */
  readonly culpritOf: Int32Array;
}

function once<Value>(make: () => Value): () => Value {
  let known: Value | undefined;
  return () => (known ??= make());
}

/** By verdict: the searches to try in turn. Each sweeps the network when it is first asked. */
function searchesFor(
  { circuit: { network } }: ScanView,
  culprits: Culprits,
  { model }: Verdicts,
): Partial<Record<Verdict, readonly Blame[]>> {
  type Marker = Exclude<keyof Culprits, 'all' | 'numberOf'>;
  const suspects = (...markers: Marker[]): Record<'sure' | 'nearest' | 'sole', Blame> => {
    const marks = once(() => {
      const made = new Marks();
      for (const marker of markers) culprits[marker](made, model);
      return made;
    });
    const lazily = (search: typeof sureBlame): Blame => {
      const blame = once(() => search(network, marks()));
      return (line) => blame()(line);
    };
    return { sure: lazily(sureBlame), nearest: lazily(nearestBlame), sole: lazily(soleBlame) };
  };
  const { hasRicherCycles, isAtSpeed } = faultModelOf(model);
  const constraints = suspects('constraints');
  const unscanned = suspects('unscanned');
  const state = suspects('timing', 'unscanned');
  const pins = suspects('controlPins');
  const clocks = suspects('clocks');
  // To tests of a fixed form, a latch or a racing flop is one more unknown value.
  const unknowns = hasRicherCycles
    ? suspects('unknowns')
    : suspects('unknowns', 'timing', 'unscanned');
  const stateOrFloats = suspects('floats', 'timing', 'unscanned');
  const ofState = [state.sure, pins.sure, clocks.sure, stateOrFloats.nearest];
  const ofSpeed = isAtSpeed ? [suspects('steadyInputs').sole, suspects('atSpeed').sure] : [];
  return {
    [Verdict.Held]: [constraints.sure, constraints.nearest, pins.sure],
    [Verdict.BehindUnknown]: [unknowns.sure, unknowns.nearest, ...ofState, clocks.nearest],
    [Verdict.NeedsScan]: [unscanned.sure, unscanned.nearest],
    [Verdict.BeyondDepth]: [...ofState, unknowns.nearest, clocks.nearest, pins.nearest],
    [Verdict.NoTestInModel]: [...ofSpeed, constraints.sure, unknowns.sure, state.sure, pins.sure],
  };
}

/** Undefined if no class is ATPG-untestable. */
export function attributionOf(scan: ScanView, results: Verdicts): Attribution | undefined {
  const { faults, verdicts, model, scanned } = results;
  if (!verdicts.some((verdict) => codeOf(verdict) === 'AU')) return undefined;
  const culprits = new Culprits(scan, scanned);
  const searches = searchesFor(scan, culprits, results);
  const ownKindOf = (verdict: Verdict): CulpritKind => {
    if (verdict !== Verdict.NoTestInModel) return 'set-up';
    return faultModelOf(model).isAtSpeed ? 'launch' : 'model';
  };
  const culpritOf = new Int32Array(verdicts.length).fill(nobody);
  verdicts.forEach((verdict: Verdict, faultClass) => {
    if (codeOf(verdict) !== 'AU') return;
    const fault = faults.leader[faultClass];
    const line = scan.circuit.terminalLine[faults.terminalOf(fault)];
    let culprit = nobody;
    for (const search of searches[verdict] ?? []) if (culprit === nobody) culprit = search(line);
    culpritOf[faultClass] =
      culprit === nobody ? culprits.numberOf(ownKindOf(verdict), fault) : culprit;
  });
  return { culprits: culprits.all, culpritOf };
}
