import { tableText } from '../../../base/table-text';
import { costText } from '../../../base/wording';
import { csvText } from '../../../service/formats/common/csv';
import type { NetRow, ScoapResult } from '../../../service/operations/scoap';
import type { CommandSpec } from '../terminal/flags';
import { Output } from '../terminal/output';
import { designOf, runBriefly } from '../terminal/running';

const formats = ['json', 'csv'] as const;
const costs = ['cc0', 'cc1', 'co', 'sc0', 'sc1', 'so'] as const;
const chances = ['p1', 'pObserve', 'pDetectSa0', 'pDetectSa1'] as const;

export const scoapCommand: CommandSpec<'scoap'> = {
  name: 'scoap',
  summary: 'print the testability measures of every net',
  formats,
  async action(files, options) {
    const output = new Output(options, formats);
    const result = await runBriefly('scoap', designOf(files, options), options);
    const { nets } = result;
    // JSON writes Infinity as null, which is the contract.
    output.report({ nets }, () => measuresText(result), {
      csv: output.others.includes('csv') ? csvOf(nets) : undefined,
    });
  },
};

const csvOf = (nets: readonly NetRow[]): string =>
  csvText([
    ['name', ...costs, ...chances],
    ...nets.map((row) => Object.values(row).map((value) => (value === Infinity ? '' : value))),
  ]);

function measuresText({ nets, hasFlops }: ScoapResult): string {
  const shown = costs.slice(0, hasFlops ? 6 : 3);
  return tableText(
    [
      ['Net', ...shown.map((cost) => cost.toUpperCase()), 'P(1)', 'P(seen)', 'P(sa0)', 'P(sa1)'],
      ...nets.map((row) => [
        row.name,
        ...shown.map((cost) => costText(row[cost])),
        ...chances.map((chance) => probabilityText(row[chance])),
      ]),
    ],
    1,
  );
}

function probabilityText(chance: number): string {
  return chance > 0 && chance < 0.001 ? chance.toExponential(1) : chance.toFixed(3);
}
