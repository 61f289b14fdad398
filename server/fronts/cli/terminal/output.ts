import path from 'node:path';
import { UsageError } from '../../../base/errors';
import type { Diagnostic } from '../../../dft/drc/diagnostics';
import type { Sources } from '../../../netlist/source';
import { checkWritable, writeFiles } from '../../../service/runtime/files';
import type { CommonOptions } from './options';

export const print = (text: string): void => void process.stdout.write(text);
export const tell = (message: string): void =>
  // On a terminal, a progress bar may be in the way.
  void process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${message}\n`);

export function placeText(sources: Sources, position: number): string {
  return sources.fileAt(position).placeAt(position);
}

export function diagnosticText(
  { span, severity, message, rule }: Diagnostic,
  sources: Sources,
): string {
  return `${placeText(sources, span.start)}: ${severity}: ${message} [${rule}]`;
}

export const extensionOf = (file: string): string => path.extname(file).slice(1).toLowerCase();

type Writers<Result> = Readonly<Record<string, (result: Result) => string | Uint8Array>> & {
  json: (result: Result) => string;
};

/**
 * Checks the `-o` files before any work is done, and returns the function that delivers the result:
 * to those files, and to standard output as JSON or as the readable text. No file may be one of the `inputs`.
 */
export function prepareOutput<Result>(
  options: CommonOptions,
  writers: Writers<Result>,
  inputs: readonly string[] = [],
): (result: Result, readable: () => string, withoutFiles?: boolean) => void {
  const files = (options.output ?? []).map((file) => {
    const extension = extensionOf(file);
    if (inputs.some((input) => path.resolve(input) === path.resolve(file)))
      throw new UsageError(`${file}: This would write over the netlist itself.`);
    if (!Object.hasOwn(writers, extension)) {
      const known = Object.keys(writers)
        .map((name) => `.${name}`)
        .join(', ');
      throw new UsageError(`${file}: The extension picks the format, and must be one of ${known}.`);
    }
    checkWritable(file);
    return { file, write: writers[extension] };
  });
  return (result, readable, withoutFiles) => {
    if (!withoutFiles) writeFiles(new Map(files.map(({ file, write }) => [file, write(result)])));
    print(options.json ? writers.json(result) : readable());
  };
}
