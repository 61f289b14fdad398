// What every fault model offers, and what it is given to work with.
import { InputError } from '../../base/errors';
import type { Monitor } from '../../base/monitor';
import { isPlainlyClocked } from '../../circuit/cycle/plainness';
import { statusOf } from '../../circuit/faults/fault';
import type { GivenTests } from '../../circuit/patterns/given-tests';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import type { PatternResults, TestResults } from '../../circuit/patterns/results';
import type { Sequence } from '../../circuit/patterns/sequence';
import { shiftClockLines } from '../../circuit/scan/chain-test';
import { Analysis } from '../../circuit/testability/analysis';
import { type EngineName, engineNames } from '../classical/engine';
import { generateTests, type GenerationOptions } from '../combinational/flow';
import { type ProofOptions, type Proofs, proveFaults } from '../combinational/proofs';
import { type AtpgOptions, type AtpgTask, taskOf, type Tools } from '../combinational/task';
import type { Reduction } from '../models/reduction';
import { type SequentialEngineName, sequentialEngineNames } from '../sequential/search/options';

export const allEngineNames = [...new Set([...engineNames, ...sequentialEngineNames])];

export interface TestOptions extends Omit<AtpgOptions, 'engine'>, ModelOptions {
  readonly engine: EngineName | SequentialEngineName;
  readonly depth?: number;
}

/** One combinational ATPG search. */
export type PatternSearch = (task: AtpgTask, options: GenerationOptions) => Promise<PatternResults>;

/** The means of an ATPG run. The service spreads its two searches over threads or a cluster. */
export interface AtpgRuntime {
  readonly tools: Tools;
  readonly monitor: Monitor;
  readonly generate: PatternSearch;
  readonly prove: (task: AtpgTask, options: ProofOptions) => Proofs;
}

export function singleThreaded(tools: Tools, monitor: Monitor): AtpgRuntime {
  return {
    tools,
    monitor,
    generate: async (task, options) => generateTests(task, options, tools, monitor),
    prove: (task, options) => proveFaults(task, options, tools, monitor),
  };
}

/** Has a run's first search done another way. Some models search again for the few faults that it leaves. */
export function withFirstSearch(runtime: AtpgRuntime, first: PatternSearch): AtpgRuntime {
  let searches = 0;
  return {
    ...runtime,
    generate: (task, options) => (searches++ === 0 ? first : runtime.generate)(task, options),
  };
}

export type Reducer = (
  analysis: Analysis,
  options: ModelOptions,
  seed: number,
  kernel: WebAssembly.Module,
  /** Once this is true, a model that lists its faults one by one lists no more. */
  isLate?: () => boolean,
) => Reduction;

/** Fault-simulates the given tests with the expected values that it is handed. */
export type Grader = (tests: readonly Sequence[]) => TestResults;

/** How tests are made and graded for a fault model. What a model cannot do is left out. */
export interface TestMethod {
  generate(analysis: Analysis, options: TestOptions, runtime: AtpgRuntime): Promise<TestResults>;
  grader(
    analysis: Analysis,
    given: GivenTests,
    options: ModelOptions & { readonly seed?: number },
    kernel: WebAssembly.Module,
  ): Grader;
  /** Adds the proofs for those of the missed faults that have no test. */
  prove(
    analysis: Analysis,
    results: TestResults,
    runtime: AtpgRuntime,
    depth?: number,
  ): Promise<TestResults>;
  /** By class: true if this test detects it, whether or not an earlier test does. */
  detectedBy(
    analysis: Analysis,
    results: TestResults,
    test: number,
    kernel: WebAssembly.Module,
  ): (faultClass: number) => boolean;
  /** Adds tests for the faults that the given ones miss. */
  topUp?(
    analysis: Analysis,
    given: TestResults,
    options: TestOptions,
    runtime: AtpgRuntime,
  ): Promise<TestResults>;
  /** Generates one test for each class that is open in `known`, which has no tests. */
  testsFor?(
    analysis: Analysis,
    known: TestResults,
    options: TestOptions,
    runtime: AtpgRuntime,
  ): Promise<TestResults>;
  /** The search that generation starts with, which shards divide and a checkpoint saves. */
  firstSearch?(
    analysis: Analysis,
    options: TestOptions,
    kernel: WebAssembly.Module,
  ): [AtpgTask, AtpgOptions];
  /** The model as stuck-at faults of a derived network, which diagnosis needs. */
  readonly reduce?: Reducer;
  /** Adds what the chain test detects. */
  creditChainTest?(analysis: Analysis, results: TestResults): TestResults;
}

/** The stuck-at task of a design, where the chain test covers the clocks of the scanned flops. */
export const taskUnder = ({ faults, scan }: Analysis, scanned: Uint8Array): AtpgTask => ({
  ...taskOf(faults, shiftClockLines(scan, scanned)),
  leavesReasons: !isPlainlyClocked(scan.circuit),
});

export function requireFullScan({ scan }: Analysis, { model = 'stuck' }: ModelOptions): void {
  if (!scan.isFull)
    throw new InputError(`${model === 'stuck' ? 'This' : `The model ${model}`} needs full scan.`);
}

/** The verdicts of `results`, with each proof of `proved` that is accepted. */
export function withProofsFrom(
  results: TestResults,
  proved: Uint8Array,
  accepts: (faultClass: number) => boolean = () => true,
): TestResults {
  return {
    ...results,
    verdicts: results.verdicts.map((verdict, at) =>
      statusOf(proved[at]) === 'untestable' && accepts(at) ? proved[at] : verdict,
    ),
  };
}
