import { InputError } from '../../base/errors';
import type { ScanStrategy } from '../../circuit/scan/selection';
import { Analysis } from '../../circuit/testability/analysis';
import { readBench } from '../../netlist/bench/reader';
import type { Design } from '../../netlist/design';
import type { SourceText } from '../../netlist/source';
import { readVerilog } from '../../netlist/verilog/reader';
import { PlanFile } from '../formats/plan-file';
import { isPlanFile, type Project } from '../options/project-file';
import { loadGrammar } from './assets';
import { readInclude, readReferenced } from './files';
import { loadLibrary } from './libraries';

export interface DesignOptions extends Omit<Project, 'netlists'> {
  /** Where the caller knows it better than the file's name does. */
  readonly format?: Design['format'];
}

function formatOf({ path, text }: SourceText): Design['format'] {
  if (/\.bench(\.gz)?$/i.test(path)) return 'bench';
  if (/\.(s?v|vg|gv)(\.gz)?$/i.test(path)) return 'verilog';
  return /^[ \t]*(INPUT|OUTPUT)[ \t]*\(/im.test(text) ? 'bench' : 'verilog';
}

/** The way from text to an analysis, for the editor and the command line alike. */
export async function openDesign(
  texts: readonly SourceText[],
  options: DesignOptions = {},
): Promise<Analysis> {
  const bench = texts.find((text) => (options.format ?? formatOf(text)) === 'bench');
  if (bench && texts.length > 1) {
    throw new InputError(
      `${bench.path}: A .bench file is a whole design, and cannot be read with other files.`,
    );
  }
  if (bench) return analyse(readBench(bench, options.muxOrder), options);
  const loaded = (options.liberty ?? []).map(loadLibrary);
  const design = readVerilog(texts, await loadGrammar(), {
    ...options,
    readInclude,
    libraries: loaded.filter((library) => 'find' in library),
    models: loaded.filter((library) => 'text' in library),
  });
  return analyse(design, options);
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
