import { InputError } from '../../base/errors';
import type { ScanStrategy } from '../../circuit/scan/selection';
import { Analysis } from '../../circuit/testability/analysis';
import { readBench } from '../../netlist/bench/reader';
import type { Design } from '../../netlist/design';
import { readAiger } from '../../netlist/exchange/aiger';
import { readIsc } from '../../netlist/exchange/isc';
import { conversionAdvice, type Format, formatOf, titleOf } from '../../netlist/format';
import type { SourceText } from '../../netlist/source';
import { PlanFile } from '../formats/plan-file';
import { layered } from '../options/option';
import type { DesignOptions } from '../options/settling';
import { designOptions } from '../options/table';
import { isPlanFile } from '../options/value-types';
import { readReferenced, stampOf } from './files';

export interface ReadingOptions extends DesignOptions {
  /** Where the caller knows it better than the file's name does. */
  readonly format?: Format;
}

/** The design that an operation works on. It is plain data, so that any thread can read it. */
export interface DesignSource {
  readonly files: readonly SourceText[];
  /** What the user gave, which takes precedence over what the project file says. */
  readonly options: DesignOptions;
  readonly project?: DesignOptions;
  readonly format?: Format;
}

export const readingOptionsOf = ({
  options,
  project = {},
  format,
}: DesignSource): ReadingOptions => ({
  ...layered(designOptions, options, project),
  freesTestModes: options.freesTestModes,
  format,
});

/** By path, how each library, plan and included file stands on the disk. */
export type Stamps = Readonly<Record<string, string>>;

export const stampsOf = (files: readonly string[]): Stamps =>
  Object.fromEntries(files.map((file) => [file, stampOf(file)]));

export const areCurrent = (stamps: Stamps): boolean =>
  Object.entries(stamps).every(([file, stamp]) => stampOf(file) === stamp);

/** The libraries and the plan that the options name. */
export const referencedFiles = ({ liberty = [], scan = '' }: DesignOptions): string[] => [
  ...liberty,
  ...[scan].filter(isPlanFile),
];

/** The formats whose one file is a whole design. */
const flatReaders: Partial<Record<Format, (text: SourceText, options: DesignOptions) => Design>> = {
  bench: (text, { muxOrder }) => readBench(text, muxOrder),
  isc: readIsc,
  aiger: readAiger,
};

/** The one way from text to an analysis. `onInclude` is told of each included file before it is read, even a missing one. */
export async function openDesign(
  texts: readonly SourceText[],
  options: ReadingOptions = {},
  onInclude?: (file: string) => void,
): Promise<Analysis> {
  // The caller's word is about the one document that it holds, or about a rewrite.
  const formatIn = (text: SourceText): Format =>
    (texts.length === 1 ? options.format : undefined) ?? formatOf(text);
  for (const text of texts) {
    const advice = conversionAdvice(text);
    if (advice && !options.format) throw new InputError(`${text.path}:1:1: ${advice}`);
    const readFlat = flatReaders[formatIn(text)];
    if (readFlat && texts.length === 1) return analyse(readFlat(text, options), options);
    if (readFlat)
      throw new InputError(
        `${text.path}: This ${titleOf(formatIn(text))} file is a whole design, and cannot be read with other files.`,
      );
  }
  const { readModules } = await import('./module-readers');
  return analyse(await readModules(texts, formatIn, options, onInclude), options);
}

function analyse(design: Design, options: DesignOptions): Analysis {
  const { scan } = options;
  const file =
    scan !== undefined && isPlanFile(scan) ? new PlanFile(readReferenced(scan)) : undefined;
  const analysis = new Analysis(design, {
    ...options,
    scan: file?.plan ?? (scan as ScanStrategy | undefined),
  });
  // In a broken netlist, a missing flop is not the plan's fault.
  if (design.problems.every(({ harmless, rule }) => harmless || rule === 'black-box'))
    file?.checkAgainst(analysis.scan);
  return analysis;
}
