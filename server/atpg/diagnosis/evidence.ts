import type { Faults } from '../../circuit/faults/faults';
import type { TestResults } from '../../circuit/patterns/results';
import type { Dictionary } from './dictionary';
import type { Layout } from './layout';

export interface Distinction {
  /** Undefined if no test was found. */
  readonly results?: TestResults;
  readonly groupCount: number;
  /** No test can split those groups, unless the run was stopped. */
  readonly isProved: boolean;
}

/** What a test set can tell of the faults of its model. */
export interface Evidence {
  readonly layout: Layout;
  readonly faults: Faults;
  /** `folded` gives, by row, the row under which its failures are stored. */
  dictionary(folded: ArrayLike<number>): Dictionary;
  /** Makes further tests that tell these classes apart. */
  distinguish(classes: readonly number[], seed: number): Promise<Distinction>;
}
