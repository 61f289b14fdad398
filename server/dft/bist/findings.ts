import { decideAll } from '../../atpg/combinational/flow';
import { type AtpgTask, taskOf, type Tools } from '../../atpg/combinational/task';
import type { Monitor } from '../../base/monitor';
import { isUndetectable } from '../../circuit/faults/codes';
import { type Rates, ratesOf } from '../../circuit/faults/coverage';
import { type Fault, statusOf, Verdict } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import { type Network, Op } from '../../circuit/network';
import type { Analysis } from '../../circuit/testability/analysis';
import type { PortBit } from '../../circuit/wiring';
import { chooseTestPoints } from '../improve/point-choice';
import { pointSites } from '../improve/point-sites';
import { pointText } from '../improve/test-points';
import { Fate, patternsToChooseBy, type SelfTestOptions, type Session } from './session';

/** What becomes of a fault, by its name in reports. */
export const outcomes = [
  'detected',
  'aliased',
  'unknown',
  'resistant',
  'outOfReach',
  'untestable',
] as const;
export type Outcome = (typeof outcomes)[number];

export interface Findings {
  /** `inShift` is a part of `detected`, and `undetectable` of `untestable`. */
  readonly faults: Readonly<Record<Outcome | 'total' | 'inShift' | 'undetectable', number>>;
  readonly coverage: Rates;
  /** The number of faults detected after 1, 2, 4 … patterns, and after all of them. */
  readonly curve: readonly { readonly patterns: number; readonly detected: number }[];
  /** A name for each class. */
  readonly classes: Readonly<Record<Outcome, readonly string[]>>;
  /** The points are in order, and each assumes that those before it are inserted. */
  readonly testPoints: readonly { readonly point: string; readonly cures: readonly string[] }[];
}

/** A simulated self-test, and the design whose faults it has graded. */
export interface Graded {
  readonly analysis: Analysis;
  readonly session: Session;
  /** The ports that keep one level in the capture cycles. */
  readonly levels: ReadonlyMap<PortBit, number>;
  /** The ports that self-test bypasses, although the graded design still reads them. */
  readonly bypassed: ReadonlySet<PortBit>;
}

const mostPointsAdvised = 10;
/**
 * A random-resistant fault counts this many times. The other faults count too, since a control
 * point can hide them.
 */
const resistantWeight = 10;

/** Takes a fault, not a class. */
export function isDetected(
  { analysis: { faults, circuit }, session, bypassed }: Graded,
  fault: Fault,
): boolean {
  const fate = session.fates[faults.classOf[fault]];
  const port = circuit.wiring.portAt(faults.terminalOf(fault));
  return (fate === Fate.Detected || fate === Fate.DetectedInShift) && !(port && bypassed.has(port));
}

function inTestMode({ analysis: { circuit }, levels }: Graded): Network {
  const op = circuit.network.op.slice();
  for (const [{ terminal }, level] of levels)
    op[circuit.terminalLine[terminal]] = level ? Op.One : Op.Zero;
  const controls = circuit.network.controls.filter((node) => op[node] === Op.Control);
  return { ...circuit.network, op, controls };
}

function curveOf(graded: Graded, patterns: number): Findings['curve'] {
  const { faults } = graded.analysis;
  const curve = [{ patterns: 1, detected: 0 }];
  for (let count = 1; count < patterns;)
    curve.push({ patterns: (count = Math.min(2 * count, patterns)), detected: 0 });
  faults.classOf.forEach((faultClass, fault) => {
    for (const point of isDetected(graded, fault) ? curve : [])
      point.detected += Number(graded.session.firstPattern[faultClass] < point.patterns);
  });
  return curve;
}

/** Advises test points, but only on nets that the user's own text has. */
function advise(
  { analysis }: Graded,
  original: Analysis,
  task: AtpgTask,
  resistant: ReadonlyMap<number, number>,
  { patterns, seed }: SelfTestOptions,
  tools: Tools,
  monitor: Monitor,
): Findings['testPoints'] {
  const { circuit, faults } = analysis;
  const { wiring, netNode } = original.circuit;
  const known = new Set(
    Array.from(netNode.keys(), (net) => wiring.signalOf(net) && wiring.netName(net)),
  );
  const isOwn = (node: number): boolean => known.has(circuit.wiring.netName(circuit.nodeNet[node]));
  const { drivers, forceable } = pointSites(analysis);
  const sites = {
    drivers: new Map([...drivers].filter(([node]) => isOwn(node))),
    forceable: new Set([...forceable].filter(isOwn)),
  };
  const weightOf = (fault: Fault): number =>
    resistant.has(faults.classOf[fault]) ? resistantWeight : 1;
  const search = {
    task,
    faults,
    weightOf,
    sites,
    budget: mostPointsAdvised,
    patterns: patternsToChooseBy(patterns),
    seed,
  };
  const points = chooseTestPoints(search, tools, monitor).map((point) => ({
    point: pointText(circuit, point),
    cures: point.cures.flatMap((fault) =>
      resistant.get(faults.classOf[fault]) === fault ? faults.nameOf(fault) : [],
    ),
  }));
  return points.slice(0, points.findLastIndex(({ cures }) => cures.length > 0) + 1);
}

const namesOf = (faults: FaultList, members: ReadonlyMap<number, number>): string[] =>
  Array.from(members.values(), (fault) => faults.nameOf(fault));

export function findingsOf(
  graded: Graded,
  original: Analysis,
  options: SelfTestOptions,
  tools: Tools,
  monitor: Monitor,
): Findings {
  const { analysis, session, bypassed } = graded;
  const { faults, circuit } = analysis;
  const task = taskOf(faults);
  const anyMode = decideAll(task, [], tools, monitor).verdicts;
  const moded = {
    ...task,
    network: inTestMode(graded),
    verdicts: anyMode.map((verdict) => (verdict === Verdict.Detected ? Verdict.Aborted : verdict)),
  };
  const { verdicts } = decideAll(moded, [], tools, monitor);
  const outcomeOf = (fault: Fault): Outcome => {
    const faultClass = faults.classOf[fault];
    const port = circuit.wiring.portAt(faults.terminalOf(fault));
    if (isDetected(graded, fault)) return 'detected';
    if (statusOf(anyMode[faultClass]) === 'untestable') return 'untestable';
    if (port && bypassed.has(port)) return 'outOfReach';
    if (session.fates[faultClass] === Fate.Aliased) return 'aliased';
    if (session.fates[faultClass] === Fate.Unknown) return 'unknown';
    return verdicts[faultClass] <= Verdict.Detected ? 'resistant' : 'outOfReach';
  };
  const byOutcome = <Value>(make: (outcome: Outcome) => Value): Record<Outcome, Value> =>
    Object.fromEntries(outcomes.map((outcome) => [outcome, make(outcome)])) as Record<
      Outcome,
      Value
    >;
  const counts = { total: faults.count, inShift: 0, undetectable: 0, ...byOutcome(() => 0) };
  /** By class: the fault that names it. */
  const members = byOutcome(() => new Map<number, number>());
  faults.classOf.forEach((faultClass, fault) => {
    const outcome = outcomeOf(fault);
    counts[outcome]++;
    if (outcome === 'detected' && session.fates[faultClass] === Fate.DetectedInShift)
      counts.inShift++;
    if (outcome === 'untestable' && isUndetectable(anyMode[faultClass])) counts.undetectable++;
    if (!members[outcome].has(faultClass) || fault === faults.leader[faultClass])
      members[outcome].set(faultClass, fault);
  });
  return {
    faults: counts,
    coverage: ratesOf(counts, counts.total - counts.undetectable),
    curve: curveOf(graded, options.patterns),
    classes: byOutcome((outcome) => namesOf(faults, members[outcome])),
    testPoints:
      counts.resistant > 0
        ? advise(
            graded,
            original,
            { ...moded, verdicts },
            members.resistant,
            options,
            tools,
            monitor,
          )
        : [],
  };
}
