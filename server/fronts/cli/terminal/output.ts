import path from 'node:path';
import { UsageError } from '../../../base/errors';
import { jsonText } from '../../../base/json';
import { listed } from '../../../base/wording';
import type { Written } from '../../../service/operations/opening';
import type { Given } from '../../../service/options/option';
import { runOptions } from '../../../service/options/table';
import {
  checkWritable,
  guardOutputs,
  isSameFile,
  writeFiles,
} from '../../../service/runtime/files';

export const print = (text: string | Uint8Array): void => void process.stdout.write(text);
export const tell = (message: string): void =>
  // On a terminal, a progress bar may be in the way.
  void process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${message}\n`);

/** The parts of a readable report, with a blank line between those that are not empty. */
export const paragraphs = (...parts: (string | false | undefined)[]): string =>
  parts.filter(Boolean).join('\n');

export const extensionOf = (file: string): string => path.extname(file).slice(1).toLowerCase();

/** The files that the command will write. A rewrite of the design may take the place of a netlist. */
const claimed: { file: string; isRewrite: boolean }[] = [];

export const claimedOutputs = (): string[] => claimed.map(({ file }) => file);

/** Checks a file before any work is done, and keeps the run from reading it. */
export function claimOutput(file: string, isRewrite = false): void {
  checkWritable(file);
  const twin = claimed.find(
    (other) => extensionOf(other.file) !== extensionOf(file) && isSameFile(other.file, file),
  );
  if (twin) throw new UsageError(`${file}: This is the same file as ${twin.file}.`);
  claimed.push({ file, isRewrite });
  guardOutputs(claimed.flatMap((output) => (output.isRewrite ? [] : output.file)));
}

/** What a command makes anew from its input, and may therefore write in its place. */
export interface Rewrites {
  readonly netlists?: boolean;
  readonly file?: string;
}

/** Where a result goes: to the `-o` files, and to standard output as JSON or as readable text. */
export class Output<Format extends string> {
  private readonly files: readonly string[];
  private readonly printsJson: boolean;

  constructor(
    { output = [], json = false }: Given<typeof runOptions>,
    known: readonly (Format | 'json')[],
    rewrites: Rewrites = {},
  ) {
    this.files = output;
    this.printsJson = json;
    for (const file of output) {
      if (!known.some((format) => format === extensionOf(file))) {
        const formats = known.map((name) => `.${name}`).join(', ');
        throw new UsageError(
          `${file}: The extension picks the format, and must be one of ${formats}.`,
        );
      }
      if (rewrites.file !== undefined && isSameFile(rewrites.file, file)) checkWritable(file);
      else claimOutput(file, rewrites.netlists && ['v', 'bench'].includes(extensionOf(file)));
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
    try {
      if (!withoutFiles) writeFiles(new Map(made.map((file) => [file, textOf(extensionOf(file))])));
    } finally {
      print(this.printsJson ? textOf('json') : readable());
    }
    const missing = this.files.filter((file) => !made.includes(file));
    if (!withoutFiles && missing.length > 0) tell(`Not written: ${listed(missing, 8)}.`);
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
