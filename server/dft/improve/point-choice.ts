import { decideAll } from '../../atpg/combinational/flow';
import type { AtpgTask, Tools } from '../../atpg/combinational/task';
import type { Monitor } from '../../base/monitor';
import { randomWords } from '../../base/random';
import { type Fault, statusOf, Verdict } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import type { Network } from '../../circuit/network';
import { cop, detectionChance } from '../../circuit/testability/cop';
import { blockSize, FaultSimulator } from '../../engines/simulate/fault-simulator';
import { noTest, OpenFaults } from '../../engines/simulate/grading';
import { pointEstimates, type PointKind } from './point-estimates';
import type { PointSites } from './point-sites';
import { type Trial, TrialNetwork } from './trial-network';

export interface TestPoint {
  readonly node: number;
  readonly kind: PointKind;
}

export interface ChosenPoint extends TestPoint {
  /**
   * The faults that random patterns miss without test points, and detect once this point is added.
   */
  readonly cures: readonly number[];
}

export interface PointSearch {
  /** The task must have all its untestable faults proved. */
  readonly task: AtpgTask;
  /** Faults are tracked one by one, since a test point can split an equivalence class. */
  readonly faults: FaultList;
  readonly weightOf?: (fault: Fault) => number;
  readonly sites: PointSites;
  readonly budget: number;
  readonly patterns: number;
  readonly seed: number;
}

/**
 * A round tries this many points of each kind. A large design gets fewer, so that a round's work
 * stays near `nodePatterns`.
 */
const mostTried = 8;
const nodePatterns = 4e8;
/**
 * A missed fault costs this much more for each doubling of the patterns that it would need, so a
 * point gets credit for making it easier.
 */
const costPerDoubling = 0.1;
const farthest = 60;

/** For each fault, the first of some seeded random patterns that detects it, or `noTest`. */
export function gradeRandom(
  kernel: WebAssembly.Module,
  network: Network,
  targets: Int32Array,
  patterns: number,
  seed: number,
): Int32Array {
  const simulator = new FaultSimulator(kernel, network, targets.length);
  const randomWord = randomWords(seed);
  const firstTest = new Int32Array(targets.length).fill(noTest);
  const open = new OpenFaults(targets);
  for (let first = 0; first < patterns && open.targets.length > 0; first += blockSize) {
    simulator.loadRandom(randomWord);
    for (const index of simulator.detect(open.targets)) {
      const test = first + simulator.firstLane(index);
      if (test < patterns) firstTest[open.positions[index]] = test;
    }
    open.keep((position) => firstTest[position] === noTest);
  }
  return firstTest;
}

/** A late detection costs something, because it was luck that other patterns may not repeat. */
const latenessAt = (share: number): number => 0.75 * share ** 2;
const safeLateness = latenessAt(1 / 3);

interface Outcome {
  readonly points: readonly TestPoint[];
  readonly trial: Trial;
  /** By fault: 1 if the patterns miss it, and less the earlier they find it. */
  readonly lateness: Float64Array;
  readonly cost: number;
}

/**
 * Chooses one test point at a time. COP proposes the candidates, and fault simulation picks among
 * them.
 */
export function chooseTestPoints(
  { task, faults, weightOf = () => 1, sites, budget, patterns, seed }: PointSearch,
  tools: Tools,
  monitor: Monitor,
): ChosenPoint[] {
  const all = Int32Array.from(faults.classOf.keys());
  const verdictOf = (fault: Fault): Verdict => task.verdicts[faults.classOf[fault]];
  let testable = all.filter((fault) => verdictOf(fault) <= Verdict.Detected);
  let redundant = all.filter((fault) => verdictOf(fault) === Verdict.Redundant);
  const targetsOf = ({ moved }: Trial, some: Int32Array): Int32Array =>
    moved(some.map((fault) => faults.onLine(fault)));

  function tried(points: readonly TestPoint[]): Outcome {
    const draft = new TrialNetwork(task.network);
    // Every trial adds the same number of inputs, so that all trials get the same random patterns.
    const pins = Array.from({ length: Math.min(budget, sites.forceable.size) }, () =>
      draft.addInput(),
    );
    for (const { node, kind } of points)
      if (kind === 'observe') draft.addOutput(node);
      else draft.force(node, pins.pop() as number, kind);
    const trial = draft.finish();
    const lateness = new Float64Array(faults.count);
    const targets = targetsOf(trial, testable);
    const chances = cop(trial.network);
    let cost = 0;
    gradeRandom(tools.kernel, trial.network, targets, patterns, seed).forEach((test, index) => {
      const fault = testable[index];
      lateness[fault] = test === noTest ? 1 : latenessAt(test / patterns);
      const expected = patterns * detectionChance(trial.network, chances, targets[index]);
      const distance = test === noTest ? Math.min(farthest, Math.log2(1 + 1 / expected)) : 0;
      cost += weightOf(fault) * (lateness[fault] + costPerDoubling * distance);
    });
    return { points, trial, lateness, cost };
  }

  function likelyPoints({ points, trial, lateness }: Outcome): TestPoint[] {
    const estimate = pointEstimates(
      trial.network,
      targetsOf(trial, testable),
      Array.from(testable, (fault) => weightOf(fault) * lateness[fault]),
    );
    const count = Math.min(mostTried, Math.ceil(nodePatterns / task.network.nodeCount / patterns));
    return (['observe', 0, 1] as const).flatMap((kind) => {
      const taken = new Set(
        points.flatMap((point) =>
          (point.kind === 'observe') === (kind === 'observe') ? point.node : [],
        ),
      );
      const ranked = [...(kind === 'observe' ? sites.drivers.keys() : sites.forceable)]
        .map((node) => ({ node, kind, gain: estimate(trial.nodeOf[node], kind) }))
        .filter(({ node, gain }) => gain > 0 && !taken.has(node))
        .sort((a, b) => b.gain - a.gain);
      // The nets along a buffer chain have the same gain, so only one of them is kept.
      return ranked
        .filter(({ gain }, at) => at === 0 || gain < 0.9999 * ranked[at - 1].gain)
        .slice(0, count);
    });
  }

  /** A point can make a redundant fault testable, and then it counts. */
  function adoptTestable({ trial }: Outcome): boolean {
    if (redundant.length === 0) return false;
    const { verdicts } = decideAll(
      {
        network: trial.network,
        targets: targetsOf(trial, redundant),
        verdicts: new Uint8Array(redundant.length),
        heldNodes: [],
      },
      [],
      tools,
      monitor,
    );
    const freed = redundant.filter((_, at) => statusOf(verdicts[at]) === 'detected');
    redundant = redundant.filter((_, at) => statusOf(verdicts[at]) !== 'detected');
    testable = Int32Array.from([...testable, ...freed]);
    return freed.length > 0;
  }

  const riskOf = ({ lateness }: Outcome): number =>
    lateness.reduce(
      (sum, late, fault) => sum + (late > safeLateness ? late * weightOf(fault) : 0),
      0,
    );
  const steps = [tried([])];
  if (!steps[0].lateness.includes(1)) return [];
  for (let now = steps[0]; now.points.length < budget && riskOf(now) > 0;) {
    let best: Outcome | undefined;
    for (const point of likelyPoints(now)) {
      if (monitor.shouldStop()) break;
      const outcome = tried([...now.points, point]);
      if (!best || outcome.cost < best.cost) best = outcome;
    }
    if (!best) break;
    steps.push((now = adoptTestable(best) ? tried(best.points) : best));
    monitor.report({ decided: now.points.length, total: budget, tests: 0 });
  }

  // The search accepts a point with no gain in case the next one needs it. Such points at the end
  // are dropped here.
  const last = steps.reduce((best, step) => (riskOf(step) < riskOf(best) ? step : best));
  const chosen = last.points.map(({ node, kind }) => ({ node, kind, cures: [] as number[] }));
  steps[0].lateness.forEach((late, fault) => {
    if (late < 1 || last.lateness[fault] === 1) return;
    const step = steps.findIndex(({ lateness }) => lateness[fault] < 1);
    chosen[step - 1].cures.push(fault);
  });
  return chosen;
}
