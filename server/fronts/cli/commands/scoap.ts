import type { Command } from 'commander';
import { sizeOf } from '../../../base/groups';
import { jsonText } from '../../../base/json';
import { tableText } from '../../../base/table-text';
import { costText } from '../../../base/wording';
import type { Analysis } from '../../../circuit/testability/analysis';
import { csvText } from '../../../service/formats/common/csv';
import { openSoundDesign } from '../terminal/opening';
import { type CommonOptions, netlistCommand } from '../terminal/options';
import { prepareOutput } from '../terminal/output';

const costs = ['cc0', 'cc1', 'co', 'sc0', 'sc1', 'so'] as const;
const chances = ['p1', 'pObserve', 'pDetectSa0', 'pDetectSa1'] as const;

type Row = { name: string } & Record<(typeof costs)[number] | (typeof chances)[number], number>;

const writers = {
  // JSON writes Infinity as null, which is the contract.
  json: (nets: Row[]): string => jsonText({ nets }),
  csv: (nets: Row[]): string =>
    csvText([
      ['name', ...costs, ...chances],
      ...nets.map((row) => Object.values(row).map((value) => (value === Infinity ? '' : value))),
    ]),
};

export function scoapCommand(program: Command): void {
  netlistCommand(
    program,
    'scoap',
    'print the testability measures of every net',
    Object.keys(writers),
  ).action(scoap);
}

function rowOf(analysis: Analysis, net: number): Row {
  const [combinational, sequential, chance] = [
    analysis.scoapOf(net),
    analysis.sequentialScoapOf(net),
    analysis.chancesOf(net),
  ];
  return {
    name: analysis.circuit.wiring.netName(net),
    cc0: combinational.zero,
    cc1: combinational.one,
    co: combinational.observe,
    sc0: sequential.zero,
    sc1: sequential.one,
    so: sequential.observe,
    p1: chance.one,
    pObserve: chance.observe,
    pDetectSa0: chance.one * chance.observe,
    pDetectSa1: chance.zero * chance.observe,
  };
}

async function scoap(files: string[], options: CommonOptions): Promise<void> {
  const deliver = prepareOutput(options, writers);
  const analysis = await openSoundDesign(files, options);
  const { wiring, netNode, flops } = analysis.circuit;
  const isWired = (net: number): boolean =>
    sizeOf(wiring.drivers, net) + sizeOf(wiring.readers, net) > 0;
  const rows = [...netNode.keys()]
    .filter((net) => isWired(net) && wiring.signalOf(net))
    .map((net) => rowOf(analysis, net));
  const shown = costs.slice(0, flops.length > 0 ? 6 : 3);
  deliver(rows, () =>
    tableText(
      [
        ['Net', ...shown.map((cost) => cost.toUpperCase()), 'P(1)', 'P(seen)', 'P(sa0)', 'P(sa1)'],
        ...rows.map((row) => [
          row.name,
          ...shown.map((cost) => costText(row[cost])),
          ...chances.map((chance) => probabilityText(row[chance])),
        ]),
      ],
      1,
    ),
  );
}

function probabilityText(chance: number): string {
  return chance > 0 && chance < 0.001 ? chance.toExponential(1) : chance.toFixed(3);
}
