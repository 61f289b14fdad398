import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Runner } from '../../../atpg/flows/testing';
import { UsageError } from '../../../base/errors';
import { jsonText } from '../../../base/json';
import { tableText } from '../../../base/table-text';
import { counted, grouped } from '../../../base/wording';
import { type ScanPlan, scanStyles, testCycles } from '../../../circuit/scan/plan';
import { type ChainLimits, chainOrders, mixings, planChains } from '../../../circuit/scan/planning';
import type { Analysis } from '../../../circuit/testability/analysis';
import { asVerilog, insertChecked, type Inserted } from '../../../dft/checked/scan-insertion';
import { curesFor, fixableRules } from '../../../dft/drc/fixes';
import type { RuleId } from '../../../dft/drc/table';
import {
  compareStrategies,
  secondsToMeasure,
  type StrategyRow,
} from '../../../dft/scan/comparison';
import { bsdlText } from '../../../service/formats/bsdl';
import { readPlacement } from '../../../service/formats/def';
import { benchLosses, benchText } from '../../../service/formats/netlists/bench-writer';
import { PatternFile } from '../../../service/formats/pattern-readers/reading';
import { planFacts } from '../../../service/report/scan-facts';
import { assumptionsOf } from '../../../service/report/summary';
import { readSource } from '../../../service/runtime/files';
import { designOptionsOf, openSoundDesign } from '../terminal/opening';
import { append, type CommonOptions, integerFrom, netlistCommand } from '../terminal/options';
import { extensionOf, placeText, prepareOutput, tell } from '../terminal/output';
import { runWithProgress } from '../terminal/running';

interface Options extends CommonOptions, ChainLimits {
  readonly tests?: string;
  readonly placement?: string;
  readonly fix?: readonly RuleId[];
  readonly compare?: boolean;
  readonly measure?: boolean;
  readonly testPort?: boolean;
  readonly idcode?: number;
}

interface Outcome {
  readonly plan: ScanPlan;
  readonly verilog?: Inserted;
  readonly bench?: Inserted;
}

const joined = (inserted?: Inserted): string =>
  inserted?.files.map(({ text }) => text).join('\n') ?? '';

const writers = {
  json: ({ plan }: Outcome): string => jsonText(plan),
  v: ({ verilog }: Outcome): string => joined(verilog),
  bench: ({ bench }: Outcome): string =>
    bench?.analysis.design.format === 'verilog' ? benchText(bench.analysis.circuit) : joined(bench),
  bsdl: ({ verilog }: Outcome): string => (verilog?.testPort ? bsdlText(verilog.testPort) : ''),
};

function idCodeFrom(text: string): number {
  const code = /^(0x)?[\da-f]{1,8}$/i.test(text) ? parseInt(text, 16) : 0;
  // The manufacturer 0x7f is kept for finding the end of a board's chain.
  if (code % 2 === 1 && ((code >> 1) & 0x7f) !== 0x7f) return code;
  throw new InvalidArgumentError(
    'Give up to eight hexadecimal digits. The lowest bit must be 1, and the next seven not all 1.',
  );
}

export function scanCommand(program: Command): void {
  const addFix = (rule: string, rules: string[] = []): string[] => {
    if ((fixableRules as string[]).includes(rule)) return [...rules, rule];
    throw new InvalidArgumentError(`The rules with a fix are ${fixableRules.join(', ')}.`);
  };
  netlistCommand(program, 'scan', 'plan scan chains, and insert them', Object.keys(writers))
    .option('--chains <n>', 'the number of chains', integerFrom(1))
    .option('--max-length <n>', 'the most cells on one chain', integerFrom(1))
    .addOption(
      new Option(
        '--mix <what>',
        'what may share a chain: all flops, both edges of one clock, or neither (default: all)',
      ).choices(mixings),
    )
    .addOption(
      new Option(
        '--order <goal>',
        'order the cells for test time, wire length or least added logic (default: time)',
      ).choices(chainOrders),
    )
    .option('--placement <file>', 'a DEF file, to order for wire length')
    .addOption(
      new Option('--style <cells>', 'the kind of scan cell (default: mux)').choices(scanStyles),
    )
    .option('--share-ports', "shift through the design's own inputs and outputs")
    .option('--scan-in <port>', 'the scan-in of the next chain, new or shared (repeatable)', append)
    .option(
      '--scan-out <port>',
      'the scan-out of the next chain, new or shared (repeatable)',
      append,
    )
    .option('--fix <rule>', "also apply a scan rule's test-mode fix (repeatable)", addFix)
    .option('--test-port', 'wrap the design in an IEEE 1149.1 port with boundary cells')
    .option('--idcode <hex>', "the test port's IDCODE (default: 1)", idCodeFrom)
    .option('--compare', 'set the strategies side by side')
    .option('--measure', 'the same, with the coverage and cycles of tests made for each')
    .option('--tests <file>', 'a test set, to work out its time in cycles')
    .action(scan);
}

async function scan(files: string[], options: Options): Promise<void> {
  const deliver = prepareOutput(options, writers);
  const wants = (extension: string): boolean =>
    options.output?.some((file) => extensionOf(file) === extension) ?? false;
  const hasPort = options.testPort || options.idcode !== undefined || wants('bsdl');
  const analysis = await openSoundDesign(files, options);
  const placement =
    options.placement === undefined ? undefined : readPlacement(readSource(options.placement));
  const plan = planChains(
    analysis.scan,
    { ...options, order: options.order ?? (placement && 'wire') },
    placement,
  );
  const testCount =
    options.tests === undefined
      ? undefined
      : new PatternFile(readSource(options.tests)).testsFor(analysis.scan).tests.flat().length;

  const insert = (into: Analysis, chains: ScanPlan): Promise<Inserted> =>
    insertChecked(into, designOptionsOf(files, options), {
      plan: chains,
      cures: curesFor(into, options.fix ?? []),
      idCode: hasPort ? (options.idcode ?? 1) : undefined,
    });
  const isBench = analysis.design.format === 'bench';
  const asText =
    wants('v') || wants('bsdl')
      ? isBench
        ? await asVerilog(analysis, plan)
        : { analysis, plan }
      : undefined;
  const verilog = asText && (await insert(asText.analysis, asText.plan));
  const bench = wants('bench') ? await insert(analysis, plan) : undefined;
  if (bench && !isBench && (hasPort || plan.style !== 'mux'))
    throw new UsageError(
      'A test port, and two-port or LSSD cells, can be written only to a .v file.',
    );
  const inserted = verilog ?? bench;
  const run: Runner = (name, task, jobOptions) =>
    runWithProgress(name, task, jobOptions, {
      ...options,
      timeLimit: process.uptime() + (options.timeLimit ?? secondsToMeasure),
    });
  const strategies =
    options.compare || options.measure
      ? await compareStrategies(analysis, { ...options, measures: options.measure }, run)
      : undefined;
  const facts = [
    ...planFacts(plan, testCount, placement),
    ...(inserted ? [['Added', inserted.summary]] : []),
  ];
  deliver(
    {
      plan: {
        ...plan,
        ...(testCount !== undefined && { testCycles: testCycles(plan, testCount) }),
        ...(strategies && { strategies }),
      },
      verilog,
      bench,
    },
    () =>
      [
        tableText(assumptionsOf(analysis)),
        chainsText(plan, analysis),
        tableText(facts),
        strategies && strategiesText(strategies),
      ]
        .filter(Boolean)
        .join('\n'),
  );
  if (bench && !isBench) benchLosses(bench.analysis.circuit).forEach(tell);
  const { breaks = [], races = [] } = inserted ? {} : (analysis.scan.tracing ?? {});
  for (const { cell, message } of [...breaks, ...races].slice(0, 20))
    tell(`${placeText(analysis.design.sources, cell.cell.start)}: ${message}`);
  if (breaks.length > 0 && plan.existing) process.exitCode = 1;
}

function chainsText({ chains }: ScanPlan, { circuit }: Analysis): string {
  if (chains.length === 0)
    return `${circuit.flops.length === 0 ? 'There are no flops' : 'No flop is scanned'}, so there are no chains.\n`;
  const rows = chains.map(({ scanIn, scanOut, cells, clocks = [] }) => {
    const shown = cells.length > 5 ? [...cells.slice(0, 2), '…', ...cells.slice(-2)] : cells;
    const runs = clocks.flatMap(({ clock, edge }) =>
      clock === undefined ? [] : `${clock}${edge === 'rising' ? '↑' : '↓'}`,
    );
    return [
      scanIn,
      scanOut,
      grouped(cells.length),
      runs.length > 4 ? counted(runs.length, 'run') : runs.join(' '),
      shown.join(' → '),
    ];
  });
  const table = [['Scan-in', 'Scan-out', 'Length', 'Clocks', 'Cells'], ...rows];
  return tableText(rows.some((row) => row[3]) ? table : table.map((row) => row.toSpliced(3, 1)));
}

function strategiesText(rows: readonly StrategyRow[]): string {
  const isMeasured = rows.some(({ faultCoverage }) => faultCoverage);
  const table = rows.map(
    ({
      strategy,
      refusal,
      scanned = 0,
      area = 0,
      cyclesPerLoad = 0,
      cycles = 0,
      faultCoverage = '',
      wasStopped,
    }) =>
      refusal
        ? [strategy, 'out of reach']
        : [
            strategy,
            grouped(scanned),
            `${area.toFixed(1)}%`,
            grouped(cyclesPerLoad),
            ...(isMeasured ? [grouped(cycles), faultCoverage, wasStopped ? 'cut short' : ''] : []),
          ],
  );
  return tableText(
    [
      [
        'Strategy',
        'Scanned',
        'Added area',
        'Cycles a load',
        ...(isMeasured ? ['Test cycles', 'Fault coverage'] : []),
      ],
      ...table,
    ],
    1,
  );
}
