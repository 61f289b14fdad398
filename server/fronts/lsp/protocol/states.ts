import type { Findings } from '../../../atpg/states/findings';
import { type States, stateWriters } from '../../../service/formats/state-writers';

export type StatesFormat = keyof typeof stateWriters;

export type StatesAnswer = (States & Findings) | { readonly refusal: string };

export interface StatesRequests {
  'stuckat/states': { params: object; result: StatesAnswer };
  'stuckat/exportStates': { params: { format: StatesFormat }; result: string };
}

export type { Finding, StateReport } from '../../../atpg/states/study';
