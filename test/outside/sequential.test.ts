import { expect, test } from 'vitest';
import { output, scratch, stuckatJson } from '../support/command-line';
import { benchPath, shared } from './shared';

/** The independent grader fails unless it detects the classes that the result claims. */
function graded(name, ...options) {
  const result = scratch()('result.json');
  const made = stuckatJson('atpg', benchPath(name), ...options, '-o', result);
  output(process.execPath, [shared('tools/grade.mjs'), benchPath(name), result]);
  return made.classes;
}

test.each([
  ['s1196', 1239, 3],
  ['s1238', 1283, 72],
])(
  '%s has no feedback, and gets the published verdicts without scan',
  (name, detected, untestable) => {
    expect(graded(name, '--scan', 'none')).toMatchObject({ detected, untestable, aborted: 0 });
  },
);

test.each([
  ['s1488', 1384],
  ['s1423', 1414],
])('%s reaches its published %i classes without scan', (name, published) => {
  expect(graded(name, '--scan', 'none', '--effort', 'fast').detected).toBeGreaterThanOrEqual(
    published,
  );
});

test.each(['frames', 'back', 'sat', 'contest', 'genetic', 'spectral'])(
  'the grader confirms the tests of %s',
  (engine) => {
    const classes = graded('s344', '--scan', 'none', '--effort', 'fast', '--engine', engine);
    expect(classes.detected).toBeGreaterThan(0.9 * classes.total);
  },
);

test('the grader confirms tests with partial scan', () => {
  expect(graded('s5378', '--scan', 'acyclic').aborted).toBe(0);
});

test.each(['s9234', 's15850'])('%s has every fault decided once it is acyclic', (name) => {
  expect(stuckatJson('atpg', benchPath(name), '--scan', 'acyclic').classes.aborted).toBe(0);
});
