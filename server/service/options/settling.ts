// From what the user gave to what a run uses: the defaults, and a note for each option without effect.
import type { ScanSetup } from '../../circuit/scan/view';
import { Analysis } from '../../circuit/testability/analysis';
import {
  flagNameOf,
  type Given,
  type Option,
  type Options,
  type RunFacts,
  settingNameOf,
  type Settled,
} from './option';
import { commandOptions, commonOptions, designOptions } from './table';

export type CommandName = keyof typeof commandOptions;
type RowsOf<Command extends CommandName> = typeof commonOptions & (typeof commandOptions)[Command];

export interface Provenance {
  /**
   * The options are standing settings, not flags for this one run. What a file of tests records
   * then takes precedence over them, and one that does not fit the run gets a note and no error.
   */
  readonly areSettings?: boolean;
}

export type GivenOptions<Command extends CommandName> = Given<RowsOf<Command>> & Provenance;
export type SettledOptions<Command extends CommandName> = Settled<RowsOf<Command>> & Provenance;
export type DesignOptions = Given<typeof designOptions> & Pick<ScanSetup, 'freesTestModes'>;

export const rowsOf = (command: CommandName): Options => ({
  ...commonOptions,
  ...commandOptions[command],
});

export function withDefaults<Command extends CommandName, Extras>(
  command: Command,
  given: GivenOptions<Command> & Extras,
): SettledOptions<Command> & Extras {
  const values: Record<string, unknown> = { ...given };
  for (const [key, row] of Object.entries(rowsOf(command))) values[key] ??= row.default;
  return values as SettledOptions<Command> & Extras;
}

/** The option as the user knows it: by its setting in the editor, and by its flag elsewhere. */
export function optionName(key: string, row: Option, { areSettings }: Provenance): string {
  const setting = settingNameOf(key, row);
  return areSettings && setting ? `stuckat.${setting}` : (flagNameOf(row) ?? key);
}

export const idleNote = (name: string, reason: string): string =>
  `${name} has no effect: ${reason}.`;

/** A sentence for each of the given options that has no effect in this run. */
export function idleNotes(
  command: CommandName,
  given: Provenance,
  analysis: Analysis,
  tests?: RunFacts['tests'],
): string[] {
  const options: RunFacts['options'] = { ...given };
  return Object.entries(rowsOf(command)).flatMap(([key, row]) => {
    const reason = options[key] !== undefined && row.idle?.({ command, options, analysis, tests });
    return reason ? idleNote(optionName(key, row, given), reason) : [];
  });
}
