import { expect } from 'vitest';
import { output, scratch, stuckatJson } from '../support/command-line';
import { benchPath, referenceRows, shared } from './shared';

export const referenceOf = (name) => referenceRows().find(({ circuit }) => circuit === name);

export const counts = (total, untestable) => ({
  total,
  detected: total - untestable,
  untestable,
  aborted: 0,
});

/** Holds a command's tests against the reference counts and the grader. Returns how many there are. */
export function expectReference(name, command, ...options) {
  const row = referenceOf(name);
  const result = scratch()('result.json');
  const made = stuckatJson(command, benchPath(name), ...options, '-o', result);
  expect(made.faults, name).toEqual(counts(row.faults, row.redundant_faults));
  expect(made.classes, name).toEqual(counts(row.classes, row.redundant_classes));
  expect(made.lowerBound, name).toBeLessThanOrEqual(made.tests.length);
  const graded = JSON.parse(
    output(process.execPath, [shared('tools/grade.mjs'), benchPath(name), result]),
  );
  expect(graded.missedClasses, name).toBe(made.untestable.length);
  return made.tests.length;
}

export const vectorsFor = (names, effort) =>
  names.reduce((sum, name) => sum + expectReference(name, 'atpg', '--effort', effort), 0);
