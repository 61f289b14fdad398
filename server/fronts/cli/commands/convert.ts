import path from 'node:path';
import type { Command } from 'commander';
import { UsageError } from '../../../base/errors';
import { jsonText } from '../../../base/json';
import { tableText } from '../../../base/table-text';
import type { Circuit } from '../../../circuit/circuit';
import { benchLosses, benchText } from '../../../service/formats/netlists/bench-writer';
import { verilogText } from '../../../service/formats/netlists/verilog-writer';
import { assumptionsOf, sizeOf } from '../../../service/report/summary';
import { openSoundDesign } from '../terminal/opening';
import { type CommonOptions, netlistCommand } from '../terminal/options';
import { prepareOutput, tell } from '../terminal/output';

const writers = {
  bench: benchText,
  v: verilogText,
  json: (circuit: Circuit): string =>
    jsonText({ top: circuit.design.top.name, size: sizeOf(circuit) }),
};

export function convertCommand(program: Command): void {
  netlistCommand(program, 'convert', 'write the design as .bench or as primitive Verilog', [
    'bench',
    'v',
  ]).action(convert);
}

async function convert(files: string[], options: CommonOptions): Promise<void> {
  if (!options.output)
    throw new UsageError('Name the file to write with -o, such as -o flat.bench or -o flat.v.');
  const deliver = prepareOutput(options, writers);
  const analysis = await openSoundDesign(files, options);
  const { circuit } = analysis;
  deliver(circuit, () => tableText(assumptionsOf(analysis)));
  if (options.output.some((file) => path.extname(file).toLowerCase() === '.bench'))
    benchLosses(circuit).forEach(tell);
}
