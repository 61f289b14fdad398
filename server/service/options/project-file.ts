import { type MuxOrder, muxOrders } from '../../netlist/bench/gates';
import type { SourceText } from '../../netlist/source';
import { listed, quoted } from '../../base/wording';
import { isHold, JsonFile } from '../formats/common/json-file';
import { scanStrategies } from '../../circuit/scan/selection';

export const projectFileName = 'stuckat.json';

/** The contents of stuckat.json. A test holds its schema, syntaxes/stuckat.schema.json, to this. */
export interface Project {
  /** The files of one design. */
  readonly netlists?: readonly string[];
  readonly liberty?: readonly string[];
  readonly defines?: readonly string[];
  readonly top?: string;
  readonly hold?: Readonly<Record<string, 0 | 1>>;
  readonly idealClock?: boolean;
  readonly muxOrder?: MuxOrder;
  /** A strategy, or the file of a plan. */
  readonly scan?: string;
  readonly keepSelfLoops?: boolean;
  readonly exclude?: readonly string[];
  readonly scanEnable?: Readonly<Record<string, 0 | 1>>;
}

export const isPlanFile = (choice: string): boolean => /\.json$/i.test(choice);
export const isScanChoice = (choice: string): boolean =>
  isPlanFile(choice) || scanStrategies.some((name) => name === choice);

const isString = (value: unknown): boolean => typeof value === 'string';
const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
const isList = (value: unknown): boolean => Array.isArray(value) && value.every(isString);

export const projectFields: Record<
  keyof Project | '$schema' | 'format',
  [fits: (value: unknown) => boolean, wanted: string]
> = {
  $schema: [isString, 'a string'],
  format: [(value) => value === 1, '1, the only format that this version reads'],
  netlists: [isList, 'a list of files'],
  liberty: [isList, 'a list of files'],
  defines: [isList, 'a list of macro names'],
  top: [isString, "a module's name"],
  hold: [isHold, 'an object that gives 0 or 1 for each port'],
  idealClock: [isBoolean, 'true or false'],
  muxOrder: [
    (value) => muxOrders.includes(value as MuxOrder),
    muxOrders.map((order) => `"${order}"`).join(' or '),
  ],
  scan: [
    (value) => typeof value === 'string' && isScanChoice(value),
    `one of ${scanStrategies.join(', ')}, or a plan's .json file`,
  ],
  keepSelfLoops: [isBoolean, 'true or false'],
  exclude: [isList, 'a list of patterns or module names'],
  scanEnable: [isHold, 'an object that gives 0 or 1 for each port'],
};

export function readProject(source: SourceText): Project {
  const file = new JsonFile(source, 'project file');
  for (const [name, value] of Object.entries(file.fields)) {
    if (!Object.hasOwn(projectFields, name)) {
      throw file.error(
        [name],
        `There is no field ${quoted(name)}. The fields are ${listed(Object.keys(projectFields).slice(2), 20)}.`,
      );
    }
    const [fits, wanted] = projectFields[name as keyof Project];
    if (!fits(value)) throw file.error([name], `"${name}" must be ${wanted}.`);
  }
  return file.fields;
}
