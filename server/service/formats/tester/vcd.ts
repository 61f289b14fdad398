// Writes a test set as a value change dump (VCD).

import { grouped } from '../../../base/wording';
import type { TestAccess } from '../../../circuit/scan/access';
import type { TestSet } from '../common/test-set';
import { cyclesOf, levelsIn, timing, tooLarge } from './program';

const mostCycles = 5_000_000;

const codeOf = (signal: number): string =>
  String.fromCharCode(33 + (signal % 94)) +
  (signal >= 94 ? codeOf(Math.floor(signal / 94) - 1) : '');

/** A leading dollar would read as a keyword, and a blank would end the name. */
const referenceOf = (name: string): string => name.replace(/[^!-~]/g, '_').replace(/^\$/, '\\$');

/** The pins over time: what the tester drives, and what it expects, which is x wherever nothing is compared. */
export function vcdText(access: TestAccess, testSet: TestSet): string {
  const { inputs, outputs, top } = access;
  const codes = [...inputs, ...outputs].map((_, signal) => codeOf(signal));
  const scope = (name: string, names: readonly string[], first: number): string[] => [
    `$scope module ${name} $end`,
    ...names.map(
      (signal, index) => `$var wire 1 ${codes[first + index]} ${referenceOf(signal)} $end`,
    ),
    '$upscope $end',
  ];
  const parts = [
    `$version Stuckat, format ${testSet.format} $end`,
    '$timescale 1ns $end',
    `$scope module ${referenceOf(top)} $end`,
    ...scope('driven', inputs, 0),
    ...scope('expected', outputs, inputs.length),
    '$upscope $end',
    '$enddefinitions $end',
  ];
  let [before, start] = ['', 0];
  for (const cycle of cyclesOf(access, testSet)) {
    if (start > mostCycles * timing.period)
      throw tooLarge('The VCD file', `${grouped(mostCycles)} cycles`);
    let text = '';
    for (const [time, levels] of levelsIn(access, cycle.inputs, cycle.pace)) {
      // Once a clock has moved, the outputs are no longer the expected ones.
      const now = levels + (time === 0 ? cycle.outputs.toLowerCase() : 'x'.repeat(outputs.length));
      if (now !== before) text += `\n#${start + time}`;
      for (let signal = 0; signal < now.length; signal++)
        if (now[signal] !== before[signal]) text += `\n${now[signal]}${codes[signal]}`;
      before = now;
    }
    if (text) parts.push(text.slice(1));
    start += timing.period;
  }
  return `${parts.join('\n')}\n#${start}\n`;
}
