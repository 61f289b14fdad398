import path from 'node:path';
import { checkWritable, writeFiles } from '../../../service/runtime/files';
import type { Sources } from '../../../netlist/source';
import type { Diagnostic } from '../../../dft/drc/diagnostics';
import { type CommonOptions, UsageError } from './options';

export const print = (text: string): void => void process.stdout.write(text);
export const tell = (message: string): void =>
  // On a terminal, a progress bar may be in the way.
  void process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${message}\n`);

/** Columns two blanks apart. Those from `firstNumeric` on are set to the right. */
export function tableText(rows: readonly (readonly string[])[], firstNumeric = Infinity): string {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach(
      (cell, column) => (widths[column] = Math.min(60, Math.max(widths[column] ?? 0, cell.length))),
    );
  const padded = (cell: string, column: number): string =>
    column < firstNumeric ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => `${row.map(padded).join('  ').trimEnd()}\n`).join('');
}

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
