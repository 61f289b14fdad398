// The table of fault models. The rest of the product asks a row what it can do, and names no model.
import { Verdict } from '../../circuit/faults/fault';
import type { ModelName, ModelOptions } from '../../circuit/patterns/model-options';
import { bridgeModel } from '../models/bridge';
import { functionChangeModel } from '../models/function-change';
import { pathDelayModel } from '../models/path-delay';
import { transistorModel } from '../models/transistor';
import { checkedByCycles } from './checked-method';
import { markFalsePaths } from './false-paths';
import { iddqMethod } from './iddq';
import type { Reducer, TestMethod } from './method';
import type { ReducedModel } from './reduced-generation';
import { reducedMethod } from './reduced-method';
import { stuckAtMethod } from './stuck-at';
import { transitionMethod } from './transition';

export interface FaultModel extends TestMethod {
  /** As a menu names it. */
  readonly title: string;
  /** The options that belong to it, besides `detect`. */
  readonly options: readonly (keyof ModelOptions)[];
  /** The tester must apply its second cycle at speed. */
  readonly isAtSpeed: boolean;
  /** False where faults are pairs of nets, which form no classes and belong to no one module. */
  readonly hasClasses: boolean;
  /** False where it makes its patterns in a way of its own, without engine, effort or fill. */
  readonly usesEngines: boolean;
  /** The faults that its cheapest tests leave go on to tests of up to `--depth` cycles. */
  readonly hasRicherCycles: boolean;
  /** Its tests may turn on several drivers of a bus. */
  readonly allowsContention: boolean;
  /** Verdicts whose faults a test set lists by name, under these headings. */
  readonly flaggedVerdicts?: Readonly<Record<string, Verdict>>;
}

const usual = {
  options: [],
  isAtSpeed: false,
  hasClasses: true,
  usesEngines: true,
  hasRicherCycles: false,
  allowsContention: false,
} as const;

const reduced = (
  reduce: Reducer,
  noTestVerdict: Verdict,
  refine?: ReducedModel['refine'],
): TestMethod => reducedMethod({ reduce, refine, engines: ['auto', 'sat'], noTestVerdict });

/** One cycle can show every fault of these models, so one that it cannot show anywhere is redundant. */
const inOneCycle = (reduce: Reducer): TestMethod =>
  checkedByCycles(reduced(reduce, Verdict.Redundant));

export const faultModels: Readonly<Record<ModelName, FaultModel>> = {
  stuck: { ...usual, title: 'Stuck-at', hasRicherCycles: true, ...stuckAtMethod },
  transition: {
    ...usual,
    title: 'Transition',
    options: ['launch', 'longPaths', 'holdInputs', 'maskOutputs'],
    hasRicherCycles: true,
    isAtSpeed: true,
    ...transitionMethod,
  },
  'path-delay': {
    ...usual,
    title: 'Path delay',
    options: ['launch', 'paths', 'holdInputs', 'maskOutputs'],
    isAtSpeed: true,
    flaggedVerdicts: { falsePaths: Verdict.FalsePath },
    ...checkedByCycles(
      reduced(
        ({ scan }, options, _, kernel, isLate) => pathDelayModel(scan, options, kernel, isLate),
        Verdict.NoTestInModel,
        markFalsePaths,
      ),
      true,
    ),
  },
  bridge: {
    ...usual,
    title: 'Bridge',
    options: ['bridges', 'sample', 'bridgeKind'],
    ...inOneCycle((analysis, options, seed, _, isLate) =>
      bridgeModel(analysis, options, seed, isLate),
    ),
  },
  'function-change': {
    ...usual,
    title: 'Function change',
    ...inOneCycle(({ circuit }) => functionChangeModel(circuit)),
  },
  iddq: {
    ...usual,
    title: 'IDDQ',
    options: ['budget'],
    hasClasses: false,
    usesEngines: false,
    ...checkedByCycles(iddqMethod),
  },
  transistor: {
    ...usual,
    title: 'Transistor',
    options: ['launch'],
    allowsContention: true,
    ...checkedByCycles(
      reduced(
        ({ scan }, options, _, kernel) => transistorModel(scan, options, kernel),
        Verdict.NoTestInModel,
      ),
    ),
  },
};

export const faultModelOf = ({ model = 'stuck' }: ModelOptions): FaultModel => faultModels[model];
