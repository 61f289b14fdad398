import type { Fact } from '../../base/table-text';
import { costText, counted, grouped, oneIn } from '../../base/wording';
import type { WrongValue } from '../../circuit/patterns/given-tests';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import type { NetMeasures } from '../../circuit/testability/analysis';

/** `CC0 4 · CC1 2 · CO 3`, or the same with S for the sequential measures. */
export function scoapLine({ zero, one, observe }: NetMeasures, kind: 'C' | 'S' = 'C'): string {
  return `${kind}C0 ${costText(zero)} · ${kind}C1 ${costText(one)} · ${kind}O ${costText(observe)}`;
}

export function chanceText(chance: number): string {
  if (chance === 0) return 'none';
  if (chance < 0.01) return oneIn(chance);
  return chance < 1 && chance > 0.99 ? 'over 99%' : `${Math.round(100 * chance)}%`;
}

/** A longer test is called a sequence. */
const mostCyclesOfShortTest = 8;

/** `cycles` counts those of all tests, and `longest` those of the longest. */
export function testCountText(
  count: number,
  lowerBound: number | undefined,
  cycles = count,
  longest = Math.ceil(cycles / count),
): string {
  const bound = lowerBound ? `; no complete set has fewer than ${grouped(lowerBound)}` : '';
  if (cycles <= count) return counted(count, 'vector') + bound;
  if (longest > mostCyclesOfShortTest)
    return `${counted(count, 'sequence')} of ${counted(cycles, 'cycle')}${count > 1 ? ' in all' : ''}`;
  const length = longest === 2 ? 'two cycles' : counted(longest, 'cycle');
  return `${counted(count, 'test')} of ${cycles < count * longest ? 'up to ' : ''}${length}${bound}`;
}

export function wrongValueText({
  place,
  test,
  cycle,
  signal,
  expected,
  actual,
}: WrongValue): string {
  const who = test === undefined ? 'A shift' : `Test ${test}${cycle ? `, cycle ${cycle},` : ''}`;
  return `${place}: ${who} expects ${expected} at ${signal}, but the netlist gives ${actual}.`;
}

/** Nothing for one detection of stuck-at faults. */
export function modelFacts({
  model = 'stuck',
  launch,
  holdInputs,
  maskOutputs,
  longPaths,
  paths,
  bridges,
  budget,
  detect = 1,
}: ModelOptions): Fact[] {
  const parts = [
    model,
    launch && `launched on ${launch}`,
    holdInputs && 'inputs held',
    maskOutputs && 'outputs masked',
    longPaths && 'along long paths',
    paths && `up to ${counted(paths, 'path')}`,
    bridges && counted(bridges.length, 'pair of nets', 'pairs of nets'),
    budget && `at most ${counted(budget, 'measurement')}`,
    detect > 1 && `${grouped(detect)} tests for each fault`,
  ].filter(Boolean);
  return parts.length > 1 || model !== 'stuck' ? [['Model', parts.join(', ')]] : [];
}
