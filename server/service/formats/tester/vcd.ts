// Writes a test set as a value change dump (VCD).

import { grouped } from '../../../base/wording';
import { printable } from '../netlists/verilog-writer';
import { momentsOf } from './moments';
import { portNamesOf } from './port-names';
import { type Program, tooLarge } from './program';
import { ticksPerUnit } from './timing';

const mostCycles = 5_000_000;

const codeOf = (signal: number): string =>
  String.fromCharCode(33 + (signal % 94)) +
  (signal >= 94 ? codeOf(Math.floor(signal / 94) - 1) : '');

/** A leading dollar would read as a keyword. */
const referenceOf = (name: string): string => name.replace(/^\$/, '\\$');

/** The pins over time: what the tester drives, and what it expects, which is x wherever nothing is compared. */
export function vcdText(program: Program): string {
  const { access, testSet, pads, timing, isAtSpeed } = program;
  const { outputs, top } = access;
  const inputs = [...access.inputs, ...pads];
  const renamed = portNamesOf(access.ports);
  const tick = isAtSpeed ? 1 : ticksPerUnit;
  const codes = [...inputs, ...outputs].map((_, signal) => codeOf(signal));
  const scope = (name: string, names: readonly string[], first: number): string[] => [
    `$scope module ${name} $end`,
    ...names.map(
      (signal, index) =>
        `$var wire 1 ${codes[first + index]} ${referenceOf(renamed.get(signal) ?? signal)} $end`,
    ),
    '$upscope $end',
  ];
  const parts = [
    `$version Stuckat, format ${testSet.format} $end`,
    `$timescale ${isAtSpeed ? '1ps' : '1ns'} $end`,
    `$scope module ${referenceOf(printable(top))} $end`,
    ...scope('driven', inputs, 0),
    ...scope('expected', outputs, inputs.length),
    '$upscope $end',
    '$enddefinitions $end',
  ];
  const blind = 'X'.repeat(outputs.length);
  let [before, last] = ['', 0];
  for (const { time, end, levels, drives, expected = blind } of momentsOf(program)) {
    if (time > mostCycles * timing.paces.capture.period)
      throw tooLarge('The VCD file', `${grouped(mostCycles)} cycles`);
    const now = (levels + drives + expected).toLowerCase();
    let text = `#${time / tick}`;
    for (let signal = 0; signal < now.length; signal++)
      if (now[signal] !== before[signal]) text += `\n${now[signal]}${codes[signal]}`;
    if (now !== before) parts.push(text);
    [before, last] = [now, end];
  }
  return `${parts.join('\n')}\n#${last / tick}\n`;
}
