// Sequential ATPG: stuck-at tests of many cycles, for a design with partial scan or none.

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

/**
 * The engines that each `--engine` runs. The simulation-based ones get no untestability proofs, so
 * the faults that they miss stay aborted.
 */
const mixes: Record<SequentialEngineName, readonly Engine[]> = {
  auto: [bursts, spectral, proofs, genetic, sat, back],
  frames: [frames, proofs],
  back: [back, proofs],
  sat: [sat, proofs],
  contest: [contest],
  genetic: [genetic],
  spectral: [spectral],
};

/** Work is counted in gate evaluations, of which a core does some 500 million a second. */
interface Budget {
  /** A run ends after this much work without a detection, or after `total` in all. */
  readonly patience: number;
  readonly total: number;
  /** `patience` is capped at this much for each fault that is still open. */
  readonly patiencePerFault: number;
  /** Restoration ends after this many passes that gain nothing. */
  readonly idlePasses: number;
}

const effortScales: Record<Effort, number> = { fast: 1 / 8, normal: 1, max: 8 };
/**
 * A user who sets a time limit is willing to wait, so it multiplies `patience`, except at `fast`.
 */
const patienceWithLimit = 4;
/** The shares of a time limit that must be left when the search ends, and when restoration ends. */
const [afterSearch, afterRestoration] = [0.25, 0.1];
const workPerTurn = 1000;

function budgetFor(effort: Effort, nodeCount: number, hasTimeLimit: boolean): Budget {
  const scale = effortScales[effort];
  const patience = scale * Math.min(2e7 + 2e4 * nodeCount ** 2, 5e9);
  return {
    patience: hasTimeLimit ? patienceWithLimit * patience : patience,
    total: hasTimeLimit ? Infinity : scale * 2e10,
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
  // A run that is stopped at once still applies random vectors, to detect the easy faults.
  if (wasStopped && (model || generator.detectedCount === 0))
    generator.offer(generator.freeCubes(31));
  generator.shouldStop = stopsAt(afterRestoration);
  if (!model) compactByRestoration(generator, budget);
  generator.restart();

  const sequences = generator.finished.map((vectors) => sequenceOfVectors(aig, vectors));
  const results = checkedResults(simulator, task.targets, verdicts, sequences, isCyclic);
  if (
    verdicts.some((verdict, at) => verdict === Verdict.Detected && results.verdicts[at] !== verdict)
  )
    throw new Error('The final tests miss a fault that they were made for.');
  return { ...results, wasStopped, notes: generator.notes };
}

/**
 * Interleaves the engines. The next turn goes to the one that has lately spent the least work for
 * each detection. A turn that ends in an untestability proof is not charged.
 */
function runMix(generator: SequenceGenerator, engines: readonly Engine[], budget: Budget): void {
  let running = engines.map((engine) => ({ turns: engine(generator), workPerDetection: 0 }));
  const patience = (): number =>
    Math.min(budget.patience, generator.openCount * budget.patiencePerFault);
  let end = generator.work + patience();
  while (running.length > 0 && generator.openCount > 0 && !generator.shouldStop()) {
    const { work, openCount, detectedCount } = generator;
    if (work > Math.min(end, budget.total)) break;
    const chosen = running.reduce((least, other) =>
      other.workPerDetection < least.workPerDetection ? other : least,
    );
    if (chosen.turns.next().done) running = running.filter((other) => other !== chosen);
    generator.searchWork += workPerTurn;
    const gain = generator.detectedCount - detectedCount;
    const hasProved = gain === 0 && generator.openCount < openCount;
    if (!hasProved)
      chosen.workPerDetection = (chosen.workPerDetection + generator.work - work) / (1 + gain);
    if (gain > 0) end = generator.work + patience();
    if (hasProved) end = Math.max(end, generator.work + patience() / 4);
    generator.report();
  }
}

/**
 * Static compaction. Each pass of restoration reverses the fault order, so the next can drop more.
 */
function compactByRestoration(
  generator: SequenceGenerator,
  { idlePasses, patience }: Budget,
): void {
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
