import { UsageError } from '../../../base/errors';
import { tableText } from '../../../base/table-text';
import type { CommandSpec } from '../terminal/flags';
import { Output, tell } from '../terminal/output';
import { designOf, runBriefly } from '../terminal/running';

export const convertCommand: CommandSpec<'convert'> = {
  name: 'convert',
  summary: 'write the design as .bench or as primitive Verilog',
  formats: ['bench', 'v'],
  async action(files, options) {
    if (!options.output)
      throw new UsageError('Name the file to write with -o, such as -o flat.bench or -o flat.v.');
    const output = new Output(options, ['bench', 'v', 'json'], { netlists: true });
    const { formats } = output;
    const made = await runBriefly('convert', designOf(files, options), { ...options, formats });
    output.deliver(made.files, () => tableText(made.assumptions));
    made.losses.forEach(tell);
  },
};
