import { jsonText } from '../../base/json';
import type { Fact } from '../../base/table-text';
import type { Circuit } from '../../circuit/circuit';
import { benchLosses, benchText } from '../formats/netlists/bench-writer';
import { verilogText } from '../formats/netlists/verilog-writer';
import type { GivenOptions } from '../options/settling';
import { assumptionsOf, sizeOf } from '../report/summary';
import type { Control } from '../runtime/control';
import { type DesignSource, readingOptionsOf } from '../runtime/open-design';
import { synthesise } from '../runtime/yosys';
import { begin, type Formats, type Written, written } from './opening';

const writers = {
  bench: benchText,
  v: verilogText,
  json: (circuit: Circuit): string =>
    jsonText({ top: circuit.design.top.name, size: sizeOf(circuit) }),
};
export type NetlistFormat = keyof typeof writers;

export interface Conversion {
  readonly files: Written<NetlistFormat>;
  readonly assumptions: readonly Fact[];
  /** What a `.bench` file cannot hold, if one was asked for. */
  readonly losses: readonly string[];
}

/** Writes the flattened design as `.bench` or as primitive Verilog. */
export async function convert(
  design: DesignSource,
  given: GivenOptions<'convert'> & Formats<NetlistFormat>,
  control: Control,
): Promise<Conversion> {
  const { analysis } = await begin('convert', design, given, control);
  const { circuit } = analysis;
  return {
    files: written(writers, circuit, given.formats),
    assumptions: assumptionsOf(analysis),
    losses: given.formats?.includes('bench') ? benchLosses(circuit) : [],
  };
}

/** Runs Yosys on the design's files as they stand on the disk. */
export const synthesiseRtl = (design: DesignSource): Promise<string> =>
  synthesise(
    design.files.map(({ path }) => path),
    readingOptionsOf(design),
  );
