// Reads Verilog, and the formats that are translated to it. A run on a flat format never loads this.
import type { Design } from '../../netlist/design';
import { readBlif, restoreFeedThroughs } from '../../netlist/exchange/blif';
import { readYosysJson } from '../../netlist/exchange/yosys-json';
import type { Format } from '../../netlist/format';
import type { SourceText } from '../../netlist/source';
import { readVerilog, type VerilogOptions } from '../../netlist/verilog/reader';
import type { DesignOptions } from '../options/settling';
import { loadGrammar } from './assets';
import { includePath, readReferenced } from './files';
import { loadLibrary } from './libraries';

/** The formats that hold modules and library cells, as Verilog does. */
const translators: Partial<Record<Format, VerilogOptions['translate']>> = {
  blif: readBlif,
  'yosys-json': readYosysJson,
};

export async function readModules(
  texts: readonly SourceText[],
  formatIn: (text: SourceText) => Format,
  options: DesignOptions,
  onInclude?: (file: string) => void,
): Promise<Design> {
  const loaded = (options.liberty ?? []).map((file) => loadLibrary(file, onInclude));
  const design = readVerilog(texts, await loadGrammar(), {
    ...options,
    translate: (file, problems) => translators[formatIn(file)]?.(file, problems),
    readInclude(name, includingPath) {
      const file = includePath(name, includingPath);
      onInclude?.(file);
      return readReferenced(file);
    },
    libraries: loaded.filter((library) => 'find' in library),
    models: loaded.filter((library) => 'text' in library),
  });
  const format = texts.map(formatIn).find((own) => own !== 'verilog') ?? 'verilog';
  if (format === 'blif') restoreFeedThroughs(design.top);
  return { ...design, format };
}
