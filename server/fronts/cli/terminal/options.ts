import { type Command, InvalidArgumentError, Option } from 'commander';
import type { DesignOptions } from '../../../service/runtime/open-design';
import { muxOrders } from '../../../netlist/bench/gates';
import { scanStrategies } from '../../../circuit/scan/selection';
import { isScanChoice } from '../../../service/options/project-file';

export interface CommonOptions extends DesignOptions {
  readonly define?: readonly string[];
  readonly synthesize?: boolean;
  readonly json?: boolean;
  readonly output?: readonly string[];
  readonly seed: number;
  readonly threads?: number;
  readonly timeLimit?: number;
}

const rangeText = (lowest: number, highest: number): string =>
  highest < Infinity ? `from ${lowest} to ${highest}` : `of at least ${lowest}`;

export function numberFrom(lowest: number, highest = Infinity): (text: string) => number {
  return (text) => {
    const value = /^(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : NaN;
    if (value >= lowest && value <= highest) return value;
    throw new InvalidArgumentError(`Give a number ${rangeText(lowest, highest)}.`);
  };
}

export function integerFrom(lowest: number, highest = Infinity): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= lowest && Number(text) <= highest)
      return Number(text);
    throw new InvalidArgumentError(`Give a whole number ${rangeText(lowest, highest)}.`);
  };
}

export const append = (value: string, values: string[] = []): string[] => [...values, value];

function addHold(text: string, held: Record<string, 0 | 1> = {}): Record<string, 0 | 1> {
  const parts = /^(.+)=([01])$/.exec(text);
  if (!parts) throw new InvalidArgumentError('Write it as PORT=0 or PORT=1.');
  return { ...held, [parts[1]]: parts[2] === '1' ? 1 : 0 };
}

function scanChoice(text: string): string {
  if (isScanChoice(text)) return text;
  throw new InvalidArgumentError(
    `Give one of ${scanStrategies.join(', ')}, or a plan's .json file.`,
  );
}

/** A command that reads netlists. All take the same options, so that a script can pass one set to each. */
export function netlistCommand(
  program: Command,
  name: string,
  description: string,
  extensions: readonly string[],
): Command {
  const formats = extensions.map((extension) => `.${extension}`).join(', ');
  return program
    .command(name)
    .description(description)
    .argument('[netlist...]', 'one .bench file, or Verilog files; by default those of stuckat.json')
    .option('--liberty <file>', 'a Liberty file or Verilog cell models (repeatable)', append)
    .option('--define <macro>', 'a Verilog macro that counts as defined (repeatable)', append)
    .addOption(
      new Option(
        '--mux-order <order>',
        'in .bench, the select value for the first data input',
      ).choices(muxOrders),
    )
    .option('--synthesize', 'turn RTL into a netlist first, with the yosys on the path')
    .option('--top <module>', 'the top module, where there could be several')
    .option('--hold <port=0|1>', 'keep an input at one value (repeatable)', addHold)
    .option('--ideal-clock', 'take it that test logic will clock every flop at once')
    .option(
      '--scan <flops>',
      `which flops are scanned: ${scanStrategies.join(', ')} or PLAN.json (default: the netlist's chains, or full)`,
      scanChoice,
    )
    .option('--keep-self-loops', 'with --scan acyclic, leave a flop that feeds itself unscanned')
    .option(
      '--exclude <pattern>',
      'keep flops off the chains, by name or by module (repeatable)',
      append,
    )
    .option(
      '--scan-enable <port=0|1>',
      "a level that makes the netlist's chains shift (repeatable)",
      addHold,
    )
    .option('--json', 'print JSON instead of tables')
    .option('-o, --output <file>', `also write a file: ${formats} (repeatable)`, append)
    .option('--seed <n>', 'the seed of random choices', integerFrom(0), 1)
    .option('--threads <n>', 'use at most this many threads', integerFrom(1))
    .option(
      '--time-limit <seconds>',
      'stop searching after this long, and keep what is found',
      numberFrom(0),
    );
}
