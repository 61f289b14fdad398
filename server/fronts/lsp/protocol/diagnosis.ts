import type { Location } from 'vscode-languageserver';
import type { Candidate, Diagnosis } from '../../../atpg/diagnosis/diagnoser';

export type LocatedDiagnosis = Omit<Diagnosis, 'candidates' | 'failures'> & {
  candidates: (Candidate & { locations: Location[] })[];
};

export interface DiagnosisRequests {
  /** With the current tests. */
  'stuckat/diagnose': { params: { path: string }; result: LocatedDiagnosis };
  /** After a diagnosis: a test set in JSON, if any test can tell the first suspects apart. */
  'stuckat/distinguish': { params: object; result: { summary: string; tests?: string } };
}
