import { faultListOf } from '../../atpg/flows/cycle-grading';
import { UsageError } from '../../base/errors';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import type { Analysis } from '../../circuit/testability/analysis';
import { readFaultList } from '../formats/fault-list-reader';
import type { Provenance } from '../options/settling';
import { readNamed } from './opening';

/** The design with only the faults that the option `faults` lists, or as it is without that option. */
export function withListedFaults(
  analysis: Analysis,
  given: { readonly faults?: string } & Provenance,
  { model = 'stuck' }: ModelOptions,
): Analysis {
  if (given.faults === undefined) return analysis;
  if (model !== 'stuck' && model !== 'transition')
    throw new UsageError(
      `${given.areSettings ? 'stuckat.faults' : '--faults'} goes with the model stuck or transition, and not with ${model}.`,
    );
  const file = readNamed(given.faults, given);
  const isListed = readFaultList(file, faultListOf(analysis, { model }), model);
  return analysis.limitedTo({ model, isListed });
}
