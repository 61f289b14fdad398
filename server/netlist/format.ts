// The formats of netlists, and how a file shows which it has.
import { InputError } from '../base/errors';
import type { SourceText } from './source';

interface FormatFacts {
  readonly title: string;
  readonly extension: RegExp;
  /** What gives the format away where the name does not. */
  readonly look: RegExp;
  /** Whether it can hold modules and library cells. */
  readonly hasModules?: boolean;
}

/** Comments and blank lines, which start with one of `marks`, and then `start`. */
const opensWith = (marks: string, start: string, flags = ''): RegExp =>
  new RegExp(`^(?:\\s|(?:${marks})[^\\r\\n]*[\\r\\n])*${start}`, flags);

const formats = {
  aiger: { title: 'AIGER', extension: /\.a[ai]g$/i, look: /^\s*aag\s+\d/ },
  blif: {
    title: 'BLIF',
    extension: /\.e?blif$/i,
    look: opensWith('#', '\\.(model|inputs|outputs|search)\\s'),
    hasModules: true,
  },
  isc: {
    title: 'ISCAS .isc',
    extension: /\.isc$/i,
    look: opensWith('\\*', '\\d+\\s+\\S+\\s+inpt\\s', 'i'),
  },
  'yosys-json': {
    title: 'Yosys JSON',
    extension: /\.json$/i,
    look: /^\s*\{\s*"/,
    hasModules: true,
  },
  bench: { title: '.bench', extension: /\.bench$/i, look: /^[ \t]*(INPUT|OUTPUT)[ \t]*\(/im },
  verilog: { title: 'Verilog', extension: /\.(s?v|vg|gv)$/i, look: /^/, hasModules: true },
} as const satisfies Record<string, FormatFacts>;

export type Format = keyof typeof formats;
const allFormats = Object.keys(formats) as Format[];

export const isFormat = (name: string): name is Format => Object.hasOwn(formats, name);
export const titleOf = (format: Format): string => formats[format].title;
export const hasModules = (format: Format): boolean => 'hasModules' in formats[format];

/** Test logic is written into the text of these. The others are converted first. */
export const isEditable = (format: Format): boolean => format === 'bench' || format === 'verilog';

/** Refuses to change the text of a design that cannot be edited. */
export function checkEditable({ format }: { readonly format: Format }): void {
  if (!isEditable(format))
    throw new InputError(
      `${titleOf(format)} is read, but not changed. Write it as Verilog with 'stuckat convert -o NAME.v', and work on that.`,
    );
}

/** How much of a file's start is searched for its format. */
const lookedAt = 2 ** 16;

export function formatOf({ path, text }: SourceText): Format {
  const name = path.replace(/\.gz$/i, '');
  const start = text.slice(0, lookedAt);
  return (allFormats.find((format) => formats[format].extension.test(name)) ??
    allFormats.find((format) =>
      formats[format].look.test(format === 'bench' ? text : start),
    )) as Format;
}

const foreign = [
  {
    title: 'EDIF',
    extension: /\.(edi?f|edn)$/i,
    look: /^\s*\(\s*edif\s/i,
    advice: (file: string): string =>
      `Have the tool that wrote it write Verilog, as Vivado does with write_verilog. If its names are plain, SpyDrNet converts it: python3 -c "import sys, spydrnet as s; s.compose(s.parse(sys.argv[1]), 'netlist.v')" ${file}`,
  },
  {
    title: 'VHDL',
    extension: /\.(vhdl?|vho)$/i,
    look: opensWith('--', '(library\\s+\\w+\\s*[;,]|entity\\s+\\w+\\s+is\\s)', 'i'),
    advice: (file: string): string =>
      `Convert it with GHDL, giving the name of its entity: ghdl --synth --out=verilog ${file} -e ENTITY > netlist.v`,
  },
];

const shellWord = (word: string): string =>
  /^[\w./][\w./+-]*$/.test(word) ? word : `'${word.replace(/^-/, './-').replaceAll("'", "'\\''")}'`;

/** For a netlist in a format that is known but not read: what it is, and the line that converts it. */
export function conversionAdvice({ path, text }: SourceText): string | undefined {
  const [name, start] = [path.replace(/\.gz$/i, ''), text.slice(0, lookedAt)];
  const found = foreign.find(({ extension, look }) => extension.test(name) || look.test(start));
  const read = allFormats.map(titleOf).reverse();
  return (
    found &&
    `This is ${found.title}, and only ${read.slice(0, -1).join(', ')} and ${read.at(-1)} are read. ${found.advice(shellWord(path))}`
  );
}
