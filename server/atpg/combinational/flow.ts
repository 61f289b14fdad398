import type { Monitor } from '../../base/monitor';
import { statusOf, Verdict } from '../../circuit/faults/fault';
import type { Pattern } from '../../circuit/network';
import type { PatternResults } from '../../circuit/patterns/results';
import { type Expectations, FaultSimulator } from '../../engines/simulate/fault-simulator';
import { gradePatterns, noTest } from '../../engines/simulate/grading';
import { compact } from './compaction';
import { refilled } from './fill';
import type { SearchBounds } from './hard-faults';
import { PatternGenerator } from './pattern-generator';
import { planFor } from './plans';
import type { AtpgOptions, AtpgTask, Interim, SavingMonitor, Shard, Tools } from './task';
import { singleThread, WorkerContext } from './worker-context';

/** Once a block of random patterns detects no more than this, aiming at single faults costs less. */
const worthwhileGain = 16;
const blocksAfterStop = 4;

export interface GenerationOptions extends AtpgOptions {
  /** Decide only this share of the faults, and leave compaction and fill to the merge. */
  readonly shard?: Shard;
  readonly earlier?: Interim;
}

/** Generates stuck-at tests under full scan. Unless it is stopped, no fault is left undecided. */
export function generateTests(
  task: AtpgTask,
  options: GenerationOptions,
  tools: Tools,
  monitor: SavingMonitor,
  pool = singleThread,
): PatternResults {
  const context = new WorkerContext(task, options.engine, tools, monitor.shouldStop);
  const { shard, earlier, abortLimit } = options;
  const plan = planFor(options.effort, task.network);
  const seed = options.seed + (shard?.index ?? 0);
  const generator = new PatternGenerator(context, pool, plan, seed, monitor, { shard, abortLimit });
  if (earlier) generator.resume(earlier);
  generator.orderFaults();
  generator.generatePatterns();
  const wasStopped = generator.isOpen && monitor.shouldStop();
  if (shard) {
    const { patterns, verdicts, independent } = generator;
    return {
      patterns,
      responses: [],
      verdicts,
      firstTest: new Int32Array(),
      lowerBound: independent.length,
      wasStopped,
    };
  }
  // Even a run that is stopped at once should leave with the easy faults.
  for (let block = 0; wasStopped && block < blocksAfterStop; block++)
    if (generator.adoptRandomBlock() <= worthwhileGain) break;

  // Late tests were made for the faults left over, and often cover all that an early one did.
  generator.patterns.reverse();
  const isFinal = !plan.staticCompaction && options.fill === 'random';
  if (!isFinal) generator.replacePatterns([]);
  const lowerBound = Math.max(compact(generator, context, pool, plan), earlier?.lowerBound ?? 0);
  const patterns =
    options.fill === 'random'
      ? generator.patterns
      : refilled(context, generator.patterns, options.fill);
  const results = checkedResults(
    context.simulator,
    { ...task, verdicts: generator.verdicts },
    patterns,
  );
  // Where nothing follows the reversal, the last simulation also finds the idle tests, which saves one.
  return { ...(isFinal ? withoutIdle(results) : results), lowerBound, wasStopped };
}

function withoutIdle(results: PatternResults): PatternResults {
  const kept = [...new Set(results.firstTest)]
    .filter((test) => test !== noTest)
    .sort((a, b) => a - b);
  const renumbered = new Map(kept.map((test, index) => [test, index]));
  return {
    ...results,
    patterns: kept.map((test) => results.patterns[test]),
    responses: kept.map((test) => results.responses[test]),
    firstTest: results.firstTest.map((test) => renumbered.get(test) ?? noTest),
  };
}

/** Gives every fault its verdict as quickly as it can. The tests are valid, but many. */
export function decideAll(
  task: AtpgTask,
  earlierTests: readonly Pattern[],
  tools: Tools,
  monitor: Monitor,
  pool = singleThread,
  bounds?: SearchBounds,
): PatternResults & { readonly tooHard: number } {
  const context = new WorkerContext(task, 'auto', tools, monitor.shouldStop);
  const generator = new PatternGenerator(
    context,
    pool,
    planFor('fast', task.network),
    1,
    monitor,
    bounds,
  );
  generator.adopt(earlierTests);
  while (generator.adoptRandomBlock() > worthwhileGain && !monitor.shouldStop());
  generator.generatePatterns();
  const wasStopped = generator.isOpen && monitor.shouldStop();
  return {
    ...checkedResults(
      context.simulator,
      { ...task, verdicts: generator.verdicts },
      generator.patterns,
    ),
    wasStopped,
    tooHard: wasStopped ? 0 : generator.open.length,
  };
}

/** Fault-simulates given tests. Where an `expected` response is X, nothing is compared. */
export function gradeTests(
  task: AtpgTask,
  patterns: readonly Pattern[],
  expected: Expectations,
  kernel: WebAssembly.Module,
): PatternResults {
  return checkedResults(
    new FaultSimulator(kernel, task.network, task.targets.length),
    task,
    patterns,
    expected,
  );
}

/** Takes "detected" from a fresh simulation of the final tests alone, which also checks every proof. */
function checkedResults(
  simulator: FaultSimulator,
  task: AtpgTask,
  patterns: readonly Pattern[],
  expected?: Expectations,
): PatternResults {
  const responses: Uint8Array[] = [];
  const firstTest = gradePatterns(simulator, task.targets, patterns, { expected, responses });
  const verdicts = task.verdicts.map((verdict, faultClass) => {
    if (firstTest[faultClass] === noTest)
      return verdict === Verdict.Detected ? Verdict.Aborted : verdict;
    if (statusOf(verdict) === 'untestable')
      throw new Error('A test detects a fault that was proved untestable.');
    return Verdict.Detected;
  });
  return { patterns, responses, verdicts, firstTest, wasStopped: false };
}
