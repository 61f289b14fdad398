import type { Method, Overview, Params, Progress } from '../../server/fronts/lsp/protocol';

export type TabName = 'summary' | 'tests' | 'faults' | 'explain' | 'logic' | 'scan' | 'states';

export interface PanelState {
  readonly fileName?: string;
  readonly overview?: Overview;
  readonly progress?: Progress;
  readonly selectedTest?: number;
  readonly placement?: string;
  readonly explained?: { readonly fault: string; readonly serial: number };
  readonly revision: number;
  readonly checkCount?: number;
}

export const panelCommands = [
  'generateTests',
  'stop',
  'chooseModel',
  'diagnose',
  'exportTests',
  'saveScanPlan',
  'insertScan',
  'improve',
  'insertSelfTest',
  'choosePlacement',
  'gradeTests',
  'topUpTests',
  'saveStates',
  'openExample',
  'showCoverage',
  'chooseLibrary',
  'synthesise',
  'explainFault',
  'showStep',
  'showLogic',
  'exportSchematic',
] as const;

export type ToPage =
  | { readonly kind: 'state'; readonly state: PanelState }
  | { readonly kind: 'tab'; readonly tab: TabName }
  | { readonly kind: 'answer'; readonly id: number; readonly result?: unknown };

export type FromPage =
  | { readonly kind: 'ready' }
  | {
      readonly kind: 'request';
      readonly id: number;
      readonly method: Method;
      readonly params: object;
    }
  | {
      readonly kind: 'command';
      readonly command: (typeof panelCommands)[number];
      readonly argument?: object;
    }
  | { readonly kind: 'select'; readonly test?: number; readonly cycle?: number }
  | { readonly kind: 'reveal'; readonly target: Params<'stuckat/locate'> };
