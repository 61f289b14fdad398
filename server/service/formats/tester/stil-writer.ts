import { InputError } from '../../../base/errors';
import { quoted } from '../../../base/wording';
import { portNamesOf } from './port-names';
import { type Capture, type Program, restOf } from './program';
import { type Pace, timeText } from './timing';

function nameText(name: string): string {
  if (/["\p{Cc}]/u.test(name))
    throw new InputError(`STIL has no way to write the name ${quoted(name)}.`);
  return `"${name}"`;
}

/** STIL has one space of names, so an output that is also an input gets a mark. */
export const outputMark = ':out';

/**
 * A launch is two calls: one for the vector that is set and compared slowly, named by the kind of
 * launch, and one for its pulse. Other tools find a test's vectors by the endings `_launch` and
 * `_capture`, and take one vector from each call.
 */
export const launchNames = { capture: 'slow_launch', shift: 'slow_shift', pulse: 'launch_pulse' };

/** Readers may limit a token to 1,024 characters. Some take a blank after a line break for data. */
const wrapped = (data: string): string => data.replace(/.{1000}(?=.)/g, '$&\n');

/** Starts a new line after every few items. */
const joined = (items: readonly string[], between: string): string =>
  items
    .map((item, at) => (at === 0 ? '' : at % 8 ? between : `${between.trimEnd()}\n      `) + item)
    .join('');

const drives = (bits: string): string => bits.replaceAll('X', 'N');
const compares = (bits: string): string => bits.replaceAll('0', 'L').replaceAll('1', 'H');

/** IEEE 1450, in the shape that commercial generators write: a `load_unload` procedure, and others for the captures. */
export function stilText(program: Program): string {
  const { access, testSet, timing, pads } = program;
  const { chains, shiftClocks, supplies, top } = access;
  const inputs = access.inputs.filter((name) => !supplies.includes(name));
  const supplyAt = new Set(supplies.map((name) => access.inputs.indexOf(name)));
  const inputBits = (bits: string): string =>
    supplyAt.size > 0 ? [...bits].filter((_, at) => !supplyAt.has(at)).join('') : bits;
  const renamed = portNamesOf(access.ports);
  const portText = (name: string): string => nameText(renamed.get(name) ?? name);
  const isInput = new Set(access.inputs);
  const outputName = (name: string): string =>
    isInput.has(name) ? nameText((renamed.get(name) ?? name) + outputMark) : portText(name);
  const padAt = pads.map((name) => access.outputs.indexOf(name));
  const isPad = new Set(padAt);
  const [ins, inouts] = [inputs.map(portText), pads.map(portText)];
  const outs = access.outputs.filter((_, at) => !isPad.has(at)).map(outputName);
  const [scanIns, scanOuts] = [
    chains.map(({ scanIn }) => portText(scanIn)),
    chains.map(({ scanOut }) => outputName(scanOut)),
  ];
  const groupName = (wanted: string): string =>
    [...ins, ...outs, ...inouts, ...supplies.map(portText)].includes(`"${wanted}"`)
      ? groupName(`${wanted}_`)
      : `"${wanted}"`;
  const [allIn, allOut, allPads, si, so] = ['_pi', '_po', '_io', '_si', '_so'].map(groupName);
  const lines = (texts: readonly (string | false)[], depth: number): string =>
    texts
      .filter(Boolean)
      .map((text) => `${'  '.repeat(depth)}${text}`)
      .join('\n');
  const group = (name: string, members: readonly string[], mark?: string): string | false =>
    members.length > 0 && `${name} = '${joined(members, ' + ')}'${mark ? ` { ${mark}; }` : ';'}`;
  const tableName = (pace: Pace): string => (pace === 'capture' ? '"cycle"' : `"${pace}"`);
  /** In a table that `holdsPulses`, a port that is about to pulse still rests. */
  const table = (pace: Pace, name = tableName(pace), holdsPulses = false): string => {
    const { period, drive, strobe, pulse } = timing.paces[pace];
    const pulses = new Map([
      ...program.pulsed.map((name) => [name, pulse] as const),
      ...(pace === 'capture' ? shiftClocks : []).flatMap((names, phase) =>
        names.map((name) => [name, program.shiftPulses[phase]] as const),
      ),
    ]);
    const at = (time: number): string => `'${timeText(time)}ns'`;
    const strobes = (name: string, start: string): string[] =>
      [...'LHX'].map((level) => `${name} { ${level} { ${start} ${at(strobe)} ${level}; } }`);
    const waveforms = [
      `${allIn} { 01N { ${at(drive)} D/U/N; } }`,
      ...[...pulses].flatMap(([port, [lead, trail]]) => {
        const shape = (character: string, rest: string, active: string): string =>
          `${portText(port)} { ${character} { '0ns' ${rest};${holdsPulses ? '' : ` ${at(lead)} ${active}; ${at(trail)} ${rest};`} } }`;
        return [shape('P', 'D', 'U'), program.restsAtInput(port) && shape('M', 'U', 'D')];
      }),
      ...(outs.length > 0 ? strobes(allOut, "'0ns' X;") : []),
      ...(pads.length > 0
        ? [
            `${allPads} { 01Z { ${at(drive)} D/U/Z; } }`,
            ...(drive > 0 ? [] : strobes(allPads, "'0ns' Z;")),
          ]
        : []),
    ];
    return `  WaveformTable ${name} {
    Period ${at(period)};
    Waveforms {
${lines(waveforms, 3)}
    }
  }`;
  };
  const groups = [
    [allIn, ins.length],
    [allOut, outs.length],
    [allPads, pads.length],
  ] as const;
  /** Takes a text for the inputs, the outputs and the pads, and leaves out a group without signals. */
  const assignments = (texts: readonly string[]): string =>
    groups.flatMap(([name, size], at) => (size > 0 ? `${name} = ${texts[at]};` : [])).join(' ');
  const repeated = (marks: string): string[] =>
    groups.map(([, size], at) => `\\r${size} ${marks[at]} `);
  const procedureNames: Record<Pace, string> = {
    capture: 'slow_capture',
    launch: launchNames.pulse,
    at_speed: 'at_speed_capture',
  };
  const slowLaunch = launchNames[program.launchesOnShift ? 'shift' : 'capture'];
  const resting = '"before_pulse"';
  const vector = (name: string, marks = '###'): string[] => [
    `W ${name};`,
    `V { ${assignments(repeated(marks))} }`,
  ];
  const procedure = (name: string, statements: readonly string[]): string =>
    `  "${name}" {\n${lines(statements, 2)}\n  }`;
  // The current is measured with the test's inputs applied, and before its pulse changes the cells.
  const isIddq = testSet.model === 'iddq';
  const vectorsOf = (pace: Pace): string[] =>
    isIddq
      ? [...vector(resting, '%X%'), 'IddqTestPoint;', ...vector(tableName(pace), '%%%')]
      : vector(tableName(pace));
  const tables = program.paces.map((pace) => table(pace));
  const procedures = program.paces.map((pace) => procedure(procedureNames[pace], vectorsOf(pace)));
  if (isIddq || program.isAtSpeed) tables.push(table('capture', resting, true));
  if (program.isAtSpeed) procedures.push(procedure(slowLaunch, vector(resting)));
  const dataOf = ({ inputs, outputs, drives: driven }: Capture): string[] => [
    drives(inputBits(inputs)),
    compares(pads.length > 0 ? [...outputs].filter((_, at) => !isPad.has(at)).join('') : outputs),
    padAt.map((at, pad) => (outputs[at] === 'X' ? driven[pad] : compares(outputs[at]))).join(''),
  ];
  const structures = chains.map(({ cells, inverted, invertsOut = false }, chain) => {
    const isInverted = new Set(inverted);
    const marks = cells.map(
      (cell, at) =>
        (isInverted.has(cell) !== isInverted.has(cells[at - 1]) ? '! ' : '') + nameText(cell),
    );
    const end = isInverted.has(cells[cells.length - 1]) !== invertsOut ? ' !' : '';
    return `  ScanChain "chain_${chain}" {
${lines(
  [
    `ScanLength ${cells.length};`,
    `ScanIn ${scanIns[chain]};`,
    `ScanOut ${scanOuts[chain]};`,
    `ScanInversion ${Number(invertsOut)};`,
    `ScanCells ${joined(marks, ' ')}${end};`,
    ...shiftClocks.map(
      (names, phase) =>
        `${phase ? 'ScanSlaveClock' : 'ScanMasterClock'} ${names.map(portText).join(' ')};`,
    ),
  ],
  2,
)}
  }`;
  });
  const idle = assignments(
    repeated(' XZ').with(0, wrapped(inputBits(restOf(program.shiftInputs)))),
  );
  const shiftPulses = shiftClocks
    .flat()
    .map((name) => `${portText(name)} = P;`)
    .join(' ');
  const steps = [...program.steps()];
  const statements = steps.map((step, at) => {
    const label =
      step.kind === 'shift' && step.isFlush
        ? '"chain test": '
        : step.opens === undefined
          ? ''
          : `"pattern ${step.opens}": `;
    if (step.kind === 'capture') {
      const next = steps[at + 1];
      const launches = next?.kind === 'capture' && next.pace === 'launch';
      const inputs = step.inputs.replace(/./g, (bit, input: number) =>
        launches && 'PM'.includes(next.inputs[input]) ? next.inputs[input] : bit,
      );
      const texts = dataOf({ ...step, inputs }).map(wrapped);
      return `${label}Call "${launches ? slowLaunch : procedureNames[step.pace]}" { ${assignments(texts)} }`;
    }
    // A tester pads the data of a short chain itself, and some readers want one value for each cell.
    const data = chains.flatMap(({ cells }, chain) => {
      const { length } = step.isFlush ? step.loads[chain] : cells;
      return [
        `${scanOuts[chain]} = ${wrapped(compares(step.unloads[chain].slice(0, length)))};`,
        `${scanIns[chain]} = ${wrapped(drives(step.loads[chain].slice(-length)))};`,
      ];
    });
    return `${label}Call "load_unload" {\n${lines(data, 2)}\n  }`;
  });
  return `STIL 1.0;
Header {
  Title ${nameText(top.replace(/["\p{Cc}]/gu, '_'))};
  Source "Stuckat, format ${testSet.format}";
}
Signals {
${lines([...ins.map((name) => `${name} In${scanIns.includes(name) ? ' { ScanIn; }' : ';'}`), ...outs.map((name) => `${name} Out${scanOuts.includes(name) ? ' { ScanOut; }' : ';'}`), ...inouts.map((name) => `${name} InOut;`), ...supplies.map((name) => `${portText(name)} Supply;`)], 1)}
}
SignalGroups {
${lines([group(allIn, ins), group(allOut, outs), group(allPads, inouts), group(si, scanIns, 'ScanIn'), group(so, scanOuts, 'ScanOut')], 1)}
}
Timing {
${tables.join('\n')}
}
${chains.length > 0 ? `ScanStructures {\n${structures.join('\n')}\n}\n` : ''}PatternBurst "burst" {
  PatList { "tests"; }
}
PatternExec {
  PatternBurst "burst";
}
Procedures {
${
  chains.length > 0
    ? `  "load_unload" {
    W "cycle";
    C { ${idle} }
    Shift { V { ${si} = ${'#'.repeat(chains.length)}; ${so} = ${'#'.repeat(chains.length)}; ${shiftPulses} } }
  }\n`
    : ''
}${procedures.join('\n')}
}
Pattern "tests" {
  W "cycle";
  C { ${idle} }
${lines(statements, 1)}
}
`;
}
