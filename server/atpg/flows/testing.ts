// The ways into ATPG for any fault model.
import { InputError } from '../../base/errors';
import type { TestResults } from '../../circuit/patterns/results';
import { Analysis } from '../../circuit/testability/analysis';
import { faultModelOf } from './fault-models';
import type { AtpgRuntime, TestOptions } from './method';

export const makeTests = (
  analysis: Analysis,
  options: TestOptions,
  runtime: AtpgRuntime,
): Promise<TestResults> => faultModelOf(options).generate(analysis, options, runtime);

/** Adds the proofs for those of the missed faults that have no test. */
export const withProofs = (
  analysis: Analysis,
  results: TestResults,
  runtime: AtpgRuntime,
  depth?: number,
): Promise<TestResults> => faultModelOf(results.model).prove(analysis, results, runtime, depth);

/** Adds tests for the faults that the given ones miss. */
export async function toppedUp(
  analysis: Analysis,
  given: TestResults,
  options: TestOptions,
  runtime: AtpgRuntime,
): Promise<TestResults> {
  const { topUp, title } = faultModelOf(given.model);
  if (topUp) return topUp(analysis, given, options, runtime);
  throw new InputError(`${title} tests are few and quick to make, so generate them anew.`);
}
