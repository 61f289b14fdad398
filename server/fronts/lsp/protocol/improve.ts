import type { Advice } from '../../../dft/improve/advice';
import type { Fix, FixChoices } from '../../../dft/improve/fix';
import type { Improvement } from '../../../dft/improve/improver';
import type { Preview } from './scan';

export interface FixRequest extends FixChoices {
  readonly fix: string;
}

export type FixEntry = Omit<Fix, 'propose'> & { readonly fix: string };

/** `summary` holds whole sentences. With no files, it says why there is nothing to do. */
export interface ImprovementPreview extends Preview {
  readonly title: string;
  readonly comparisons: Improvement['comparisons'];
}

/** Empty if the fixes have not been tried on this version. */
export interface AdviceAnswer {
  readonly advice?: Advice;
  readonly refusal?: string;
}

export interface ImproveRequests {
  /** Without `starts`, it only waits for trials that have begun. */
  'stuckat/advice': { params: { starts: boolean; yield: number }; result: AdviceAnswer };
  'stuckat/fixes': { params: object; result: readonly FixEntry[] };
  'stuckat/previewImprovement': { params: FixRequest; result: ImprovementPreview };
  'stuckat/stopImproving': { params: object; result: null };
}

export type { AdviceRow } from '../../../dft/improve/advice';
