// Commands and their flags, from the table of options.
import { type Command, InvalidArgumentError, Option as Flag } from 'commander';
import { UsageError } from '../../../base/errors';
import { flagNameOf, type Option } from '../../../service/options/option';
import { type CommandName, type GivenOptions, rowsOf } from '../../../service/options/settling';
import { tell } from './output';

const helpOf = ({ help, type }: Option): string =>
  help.replaceAll('`', '') + (type.isRepeatable ? ' (repeatable)' : '');

function flagOf(row: Option, help: string): Flag {
  const { type, conflicts = [], isRequired = false, usual = row.default } = row;
  const flag = new Flag(row.flag as string, help)
    .conflicts([...conflicts])
    .makeOptionMandatory(isRequired);
  if (type.choices) flag.choices(type.choices);
  const { parse } = type;
  if (!parse) return flag;
  // This is only for the help: the service fills in the defaults.
  if (usual !== undefined) flag.default(usual);
  return flag.argParser((word, earlier) => {
    try {
      return parse(word, earlier, (note) => tell(`${flagNameOf(row)} ${note}`));
    } catch (error) {
      throw error instanceof UsageError ? new InvalidArgumentError(error.message) : error;
    }
  });
}

export interface CommandSpec<Name extends CommandName> {
  readonly name: Name;
  readonly summary: string;
  /** The extensions that `-o` takes. */
  readonly formats: readonly string[];
  readonly usage?: string;
  readonly moreHelp?: string;
  /** `options` holds only what the user gave. */
  action(files: string[], options: GivenOptions<Name>): Promise<void>;
}

export function addCommand(program: Command, spec: CommandSpec<CommandName>): void {
  const command = program
    .command(spec.name)
    .description(spec.summary)
    .argument(
      '[netlist...]',
      'one .bench file, or Verilog files; by default those of stuckat.json',
    );
  if (spec.usage) command.usage(spec.usage);
  if (spec.moreHelp) command.addHelpText('after', `\n${spec.moreHelp}`);
  const formats = spec.formats.map((extension) => `.${extension}`).join(', ');
  const flags = Object.entries(rowsOf(spec.name)).map(([key, row]) => {
    const flag = flagOf(row, key === 'output' ? `${helpOf(row)}: ${formats}` : helpOf(row));
    command.addOption(flag);
    return [key, flag.attributeName()];
  });
  command.action((files: string[]) => {
    const given = flags
      .filter(([, name]) => command.getOptionValueSource(name) === 'cli')
      .map(([key, name]) => [key, command.getOptionValue(name)]);
    return spec.action(files, Object.fromEntries(given));
  });
}
