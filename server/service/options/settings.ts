import { type Fields, isFields } from '../formats/common/json-file';
import { type Given, type Options, settingDefaultOf, settingNameOf } from './option';
import { type CommandName, type GivenOptions, rowsOf } from './settling';

/** The `stuckat` section of an editor's settings. */
export class Settings {
  private readonly section: Fields;

  /** `pathOf` finds a file that a setting names. */
  constructor(
    section: unknown,
    private readonly pathOf: (name: string) => string,
  ) {
    this.section = isFields(section) ? section : {};
  }

  /** The settings of these rows that differ from their defaults. A value of the wrong kind, which the editor underlines, counts as not set. */
  of<Rows extends Options>(rows: Rows): Given<Rows> {
    const entries = Object.entries(rows).flatMap(([key, row]) => {
      const name = settingNameOf(key, row);
      const written = name && this.section[name];
      const value = row.type.salvage ? row.type.salvage(written) : written;
      const isSet =
        name &&
        row.type.accepts(value) &&
        JSON.stringify(value) !== JSON.stringify(settingDefaultOf(row));
      return isSet ? [[key, row.type.resolve ? row.type.resolve(value, this.pathOf) : value]] : [];
    });
    return Object.fromEntries(entries);
  }

  /** The options that a command's operation gets in the editor. */
  for<Command extends CommandName>(command: Command): GivenOptions<Command> {
    const given = this.of(rowsOf(command));
    // The server's working folder means nothing to the user, so shards go to the workspace's.
    const folder = given.cluster ? { clusterFolder: this.pathOf('') } : {};
    return { ...folder, ...given, areSettings: true } as GivenOptions<Command>;
  }
}
