import path from 'node:path';
import { UsageError } from '../../../base/errors';
import { jsonText } from '../../../base/json';
import type { Written } from '../../../service/operations/opening';
import type { Given } from '../../../service/options/option';
import { runOptions } from '../../../service/options/table';
import { checkWritable, writeFiles } from '../../../service/runtime/files';

export const print = (text: string | Uint8Array): void => void process.stdout.write(text);
export const tell = (message: string): void =>
  // On a terminal, a progress bar may be in the way.
  void process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${message}\n`);

/** The parts of a readable report, with a blank line between those that are not empty. */
export const paragraphs = (...parts: (string | false | undefined)[]): string =>
  parts.filter(Boolean).join('\n');

export const extensionOf = (file: string): string => path.extname(file).slice(1).toLowerCase();

/** Where a result goes: to the `-o` files, and to standard output as JSON or as readable text. */
export class Output<Format extends string> {
  private readonly files: readonly string[];
  private readonly printsJson: boolean;

  /** Checks the files before any work is done. None may be one of the `inputs`. */
  constructor(
    { output = [], json = false }: Given<typeof runOptions>,
    known: readonly (Format | 'json')[],
    inputs: readonly string[] = [],
  ) {
    this.files = output;
    this.printsJson = json;
    for (const file of output) {
      if (inputs.some((input) => path.resolve(input) === path.resolve(file)))
        throw new UsageError(`${file}: This would write over the netlist itself.`);
      if (!known.some((format) => format === extensionOf(file))) {
        const formats = known.map((name) => `.${name}`).join(', ');
        throw new UsageError(
          `${file}: The extension picks the format, and must be one of ${formats}.`,
        );
      }
      checkWritable(file);
    }
  }

  /** The formats of the files, but for JSON. */
  get others(): Exclude<Format, 'json'>[] {
    return this.files.map(extensionOf).filter((format) => format !== 'json') as never;
  }

  /** All that is wanted, on standard output too. */
  get formats(): (Format | 'json')[] {
    const formats = this.files.map(extensionOf) as Format[];
    return this.printsJson ? [...formats, 'json'] : formats;
  }

  /** Delivers texts that an operation has made. A file whose format it has refused is left alone. */
  deliver(texts: Written<Format | 'json'>, readable: () => string, withoutFiles = false): void {
    const textOf = (format: string): string | Uint8Array => texts[format as Format] ?? '';
    const made = this.files.filter((file) => texts[extensionOf(file) as Format] !== undefined);
    if (!withoutFiles) writeFiles(new Map(made.map((file) => [file, textOf(extensionOf(file))])));
    print(this.printsJson ? textOf('json') : readable());
  }

  /** Delivers a result whose JSON is `report`, with the texts of any other formats. */
  report(report: object, readable: () => string, texts: Written<Format> = {}): void {
    const json = this.formats.includes('json') ? jsonText(report) : undefined;
    this.deliver({ ...texts, json } as Written<Format | 'json'>, readable);
  }
}

export const formatsOf = <Format extends string>(
  writers: Readonly<Record<Format, unknown>>,
): Format[] => Object.keys(writers) as Format[];
