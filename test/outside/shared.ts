import fs from 'node:fs';
import { shared } from '../../benchmark/suites.mjs';

export { benchPath, shared, suites } from '../../benchmark/suites.mjs';

// The longest scan simulations take minutes, so they run only on request.
export const isThorough = Boolean(process.env.STUCKAT_THOROUGH);

export function referenceRows() {
  const [header, ...rows] = fs
    .readFileSync(shared('data/reference.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) =>
    Object.fromEntries(
      row.map((value, column) => [header[column], column ? Number(value) : value]),
    ),
  );
}
