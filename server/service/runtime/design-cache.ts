import type { Rewritable } from '../../dft/checked/rereading';
import { isEditable } from '../../netlist/format';
import type { SourceText } from '../../netlist/source';
import { synthesisedPath } from '../report/synthesised';
import { stampOf } from './files';
import {
  areCurrent,
  type DesignSource,
  openDesign,
  readingOptionsOf,
  referencedFiles,
  type Stamps,
  stampsOf,
} from './open-design';
import { synthesise } from './yosys';

export interface OpenedDesign extends Rewritable {
  readonly stamps: Stamps;
}

let last: { files: DesignSource['files']; setUp: string; opened: OpenedDesign } | undefined;

const haveSameTexts = (mine: readonly SourceText[], theirs: readonly SourceText[]): boolean =>
  mine.length === theirs.length &&
  mine.every(({ path, text }, index) => path === theirs[index].path && text === theirs[index].text);

export async function readSourceAfresh(source: DesignSource): Promise<OpenedDesign> {
  const { files } = source;
  const options = readingOptionsOf(source);
  // Files are stamped before they are read, so that a change during the reading shows later.
  const stamps = { ...stampsOf(referencedFiles(options)) };
  let analysis = await openDesign(files, options, (file) => (stamps[file] = stampOf(file)));
  if (analysis.design.rtl && options.synthesize) {
    const paths = files.map(({ path }) => path);
    const netlist = { path: synthesisedPath(paths[0]), text: await synthesise(paths, options) };
    analysis = await openDesign([netlist], { ...options, format: 'verilog' });
  }
  const { design } = analysis;
  // A rewrite of a format that cannot be edited is Verilog.
  const format = isEditable(design.format) ? design.format : 'verilog';
  const top = design.format === 'verilog' ? design.top.name : undefined;
  return {
    analysis,
    stamps,
    read: (others, changes) => openDesign(others, { ...options, format, top, ...changes }),
  };
}

/** Opens a design, whatever its errors. A thread keeps the last one, since operations come in runs. */
export async function openSource(source: DesignSource): Promise<OpenedDesign> {
  const { files } = source;
  const setUp = JSON.stringify(readingOptionsOf(source));
  if (last?.setUp === setUp && haveSameTexts(last.files, files) && areCurrent(last.opened.stamps))
    return last.opened;
  // The old design can be freed while the new one is read.
  last = undefined;
  const opened = await readSourceAfresh(source);
  last = { files, setUp, opened };
  return opened;
}
