import type { SelfTestOptions } from '../../../dft/bist/session';
import type { Preview } from './scan';

export type SelfTestRequest = Partial<Omit<SelfTestOptions, 'seed'>>;

/** `summary` holds whole sentences. */
export interface SelfTestPreview extends Preview {
  readonly report: string;
  /** Where there are any. */
  readonly topUp?: string;
  /** For a Verilog design. */
  readonly testbench?: string;
}

export interface SelfTestRequests {
  /** `stuckat/stopImproving` ends it. */
  'stuckat/previewSelfTest': { params: SelfTestRequest; result: SelfTestPreview };
}
