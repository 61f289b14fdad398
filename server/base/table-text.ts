/** Lays out columns two blanks apart. Those from `firstNumeric` on are right-aligned. */
export function tableText(rows: readonly (readonly string[])[], firstNumeric = Infinity): string {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach(
      (cell, column) => (widths[column] = Math.min(60, Math.max(widths[column] ?? 0, cell.length))),
    );
  const padded = (cell: string, column: number): string =>
    column < firstNumeric ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => `${row.map(padded).join('  ').trimEnd()}\n`).join('');
}

export type Fact = readonly [label: string, text: string];
