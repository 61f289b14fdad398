import type { Location } from 'vscode-languageserver';
import type { Loss } from '../../../atpg/modules/report';
import type { Call } from './common';

export interface ModuleFindings {
  readonly summary: string;
  readonly losses: readonly (Loss & Location & { readonly canBeFixed: boolean })[];
}

export interface ModuleRequests {
  /** Makes the chip's tests the current ones. A package that is imported stays so while the netlist is open. */
  'stuckat/testModules': Call<{ import?: string }, ModuleFindings>;
  'stuckat/packages': Call<object, readonly { module: string; description: string }[]>;
  'stuckat/exportPackage': Call<{ index: number }, string>;
}
