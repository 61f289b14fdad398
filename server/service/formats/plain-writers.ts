// Tests as tables of bits, for spreadsheets and other ATPG tools.
import { InputError } from '../../base/errors';
import { csvText } from './common/csv';
import type { TestSet } from './common/test-set';

/** One column for each bit, since a spreadsheet would take a string of bits for a number. One row for each cycle. */
export function asCsv(testSet: TestSet): string {
  const { inputs, outputs, scanCells, pulsed: pulse = [], inouts: drive = [], tests } = testSet;
  const columns = { in: inputs, load: scanCells, out: outputs, unload: scanCells, pulse, drive };
  const header = Object.entries(columns).flatMap(([part, names]) =>
    names.map((name) => `${part} ${name}`),
  );
  const absent = scanCells.map(() => '');
  const rows = tests.flatMap(({ cycles }, test) =>
    cycles.map((cycle) => [
      test,
      ...cycle.in,
      ...(cycle.load ?? absent),
      ...cycle.out,
      ...(cycle.unload ?? absent),
      ...(cycle.pulse ?? ''),
      ...(cycle.drive ?? ''),
    ]),
  );
  return csvText([['test', ...header], ...rows]);
}

/** Atalanta knows no flops, so scan cells follow the inputs and again the outputs. Without scan, the lines are HOPE's cycles. */
export function asAtalanta({ top, format, inputs, outputs, scanCells, tests }: TestSet): string {
  const nameLines = (names: readonly string[]): string[] => {
    const lines: string[] = [];
    for (let first = 0; first < names.length; first += 8)
      lines.push(names.slice(first, first + 8).join(' '));
    // Readers of this format take any colon outside a comment for the start of a pattern.
    return lines.map((line) => (line.includes(':') ? `* ${line}` : `  ${line}`));
  };
  if (format > 1)
    throw new InputError(
      "Atalanta's format cannot say which ports a cycle pulses or which pads it drives, as these tests do. Write JSON, CSV or STIL.",
    );
  const cycles = tests.flatMap((test) => test.cycles);
  if (scanCells.length > 0 && cycles.some(({ load }) => load === undefined))
    throw new InputError(
      "Atalanta's format cannot hold a scan test with a cycle that does not load.",
    );
  const patterns = cycles.map((cycle, test) => {
    const bits = `${cycle.in}${cycle.load ?? ''} ${cycle.out}${cycle.unload ?? 'X'.repeat(scanCells.length)}`;
    return `${String(test + 1).padStart(4)}: ${bits.toLowerCase()}`;
  });
  return [
    `* Written by Stuckat, format ${format}`,
    `* Name of circuit:  ${top.replace(/\s/g, ' ')}`,
    '* Primary inputs :',
    ...nameLines([...inputs, ...scanCells]),
    '',
    '* Primary outputs:',
    ...nameLines([...outputs, ...scanCells]),
    '',
    '* Test patterns and fault free responses:',
    '',
    ...patterns,
    '',
  ].join('\n');
}
