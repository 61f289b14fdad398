import type { Monitor } from '../../base/monitor';
import { Verdict } from '../../circuit/faults/fault';
import type { SequenceResults } from '../../circuit/patterns/sequence';
import type { AtpgTask, Effort, Tools } from '../combinational/task';
import { generateAcyclic } from './acyclic';
import { back } from './engines/back';
import { bursts } from './engines/bursts';
import { contest } from './engines/contest';
import { frames } from './engines/frames';
import { genetic } from './engines/genetic';
import { sat } from './engines/sat';
import { spectral } from './engines/spectral';
import { balancedModel, hasFeedback } from './frame-model';
import { checkedResults, sequenceOfVectors } from './grading';
import { proofs, proveByReach } from './proofs';
import type { SequenceOptions, SequentialEngineName } from './search/options';
import { restored } from './search/restoration';
import { type Engine, SequenceGenerator } from './search/sequence-generator';

/** Methods that only simulate prove nothing, and are left so. */
const mixes: Record<SequentialEngineName, readonly Engine[]> = {
  auto: [bursts, spectral, proofs, genetic, sat, back],
  frames: [frames, proofs],
  back: [back, proofs],
  sat: [sat, proofs],
  contest: [contest],
  genetic: [genetic],
  spectral: [spectral],
};

/** In gate evaluations, of which a core does some 500 million a second. */
interface Budget {
  /** A run ends after this much work without a detection, or after `total` in all. */
  readonly patience: number;
  readonly total: number;
  /** It waits no longer than this for each fault that is left. */
  readonly patiencePerFault: number;
  /** Restoration ends after this many passes that gain nothing. */
  readonly idlePasses: number;
}

const effortScales: Record<Effort, number> = { fast: 1 / 8, normal: 1, max: 8 };
/** Except at `fast`, a time limit is leave to wait this many times as long for a gain. */
const patienceWithLimit = 4;
/** The parts of a time limit that are left when the search ends, and when restoration does. */
const [afterSearch, afterRestoration] = [0.25, 0.1];
const workPerTurn = 1000;

function budgetFor(effort: Effort, nodeCount: number, mayLinger: boolean): Budget {
  const scale = effortScales[effort];
  const patience = scale * Math.min(2e7 + 2e4 * nodeCount ** 2, 5e9);
  return {
    patience: mayLinger ? patienceWithLimit * patience : patience,
    total: mayLinger ? Infinity : scale * 2e10,
    patiencePerFault: scale * 1e6 * nodeCount,
    idlePasses: Math.ceil(3 * scale),
  };
}

/** Generates stuck-at tests with some flops unscanned, or all. */
export function generateSequences(
  task: AtpgTask,
  { scanned, engine, seed, effort }: SequenceOptions,
  tools: Tools,
  monitor: Monitor,
): SequenceResults {
  const generator = new SequenceGenerator(task, scanned, seed, tools, monitor);
  const { aig, simulator, verdicts } = generator;
  const secondsLeft = monitor.secondsLeft ?? (() => Infinity);
  const seconds = secondsLeft();
  const stopsAt = (part: number) => (): boolean =>
    monitor.shouldStop() || secondsLeft() < part * seconds;
  const budget = budgetFor(effort, aig.nodeCount, seconds < Infinity && effort !== 'fast');
  const isCyclic = hasFeedback(aig);
  const model = engine === 'auto' && !isCyclic ? balancedModel(aig) : undefined;
  generator.shouldStop = stopsAt(model ? afterRestoration : afterSearch);
  if (model) {
    generateAcyclic(generator, model);
  } else {
    if (engine === 'auto' && !isCyclic)
      generator.notes.push(
        'The design is too deep for the balanced model, so faults may stay aborted.',
      );
    if (mixes[engine].includes(proofs)) proveByReach(generator);
    runMix(generator, mixes[engine], budget);
  }
  const wasStopped = generator.openCount > 0 && generator.shouldStop();
  // Even a run that is stopped at once should leave with the easy faults.
  if (wasStopped && (model || generator.detectedCount === 0))
    generator.offer(generator.freeCubes(31));
  generator.shouldStop = stopsAt(afterRestoration);
  if (!model) shorten(generator, budget);
  generator.restart();

  const sequences = generator.finished.map((vectors) => sequenceOfVectors(aig, vectors));
  const results = checkedResults(simulator, task.targets, verdicts, sequences, isCyclic);
  if (
    verdicts.some((verdict, at) => verdict === Verdict.Detected && results.verdicts[at] !== verdict)
  )
    throw new Error('The final tests miss a fault that they were made for.');
  return { ...results, wasStopped, notes: generator.notes };
}

/** Always runs the engine that has lately spent least for each fault that it detected. A step that ends in a proof is free. */
function runMix(generator: SequenceGenerator, engines: readonly Engine[], budget: Budget): void {
  let arms = engines.map((engine) => ({ steps: engine(generator), debt: 0 }));
  const patience = (): number =>
    Math.min(budget.patience, generator.openCount * budget.patiencePerFault);
  let end = generator.work + patience();
  while (arms.length > 0 && generator.openCount > 0 && !generator.shouldStop()) {
    const { work, openCount, detectedCount } = generator;
    if (work > Math.min(end, budget.total)) break;
    const arm = arms.reduce((least, other) => (other.debt < least.debt ? other : least));
    if (arm.steps.next().done) arms = arms.filter((other) => other !== arm);
    generator.searchWork += workPerTurn;
    const gain = generator.detectedCount - detectedCount;
    const hasProved = gain === 0 && generator.openCount < openCount;
    if (!hasProved) arm.debt = (arm.debt + generator.work - work) / (1 + gain);
    if (gain > 0) end = generator.work + patience();
    if (hasProved) end = Math.max(end, generator.work + patience() / 4);
    generator.report();
  }
}

/** Each pass of restoration turns the order of the faults round, so the next finds more to drop. */
function shorten(generator: SequenceGenerator, { idlePasses, patience }: Budget): void {
  const end = generator.work + patience;
  for (let idle = 0, last = generator.vectors; idle < idlePasses && generator.work < end;) {
    const next = restored(generator, last);
    if (!next) return;
    idle = next.length < 0.99 * generator.vectors.length ? 0 : idle + 1;
    last = next;
    if (next.length < generator.vectors.length) generator.replace(next);
    generator.report();
  }
}
