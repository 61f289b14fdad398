import { InputError } from '../../../base/errors';
import { quoted } from '../../../base/wording';
import type { Capture, Program, Step } from './program';
import { type Pace, timeText } from './timing';

function nameText(name: string): string {
  if (/["\p{Cc}]/u.test(name))
    throw new InputError(`STIL has no way to write the name ${quoted(name)}.`);
  return `"${name}"`;
}

/** STIL has one space of names, so an output that is also an input gets a mark. */
export const outputMark = ':out';

/** The procedure whose pulse is the last shift of a load. */
export const shiftLaunch = 'launch_on_shift';

const drives = (bits: string): string => bits.replaceAll('X', 'N');
const compares = (bits: string): string => bits.replaceAll('0', 'L').replaceAll('1', 'H');

/** IEEE 1450, in the shape that commercial generators write: a `load_unload` and a `capture` procedure. */
export function stilText(program: Program): string {
  const { access, testSet, timing, pads } = program;
  const { inputs, chains, shiftClocks, top } = access;
  const isInput = new Set(inputs);
  const outputName = (name: string): string =>
    nameText(isInput.has(name) ? name + outputMark : name);
  const padAt = pads.map((name) => access.outputs.indexOf(name));
  const isPad = new Set(padAt);
  const [ins, inouts] = [inputs.map(nameText), pads.map(nameText)];
  const outs = access.outputs.filter((_, at) => !isPad.has(at)).map(outputName);
  const [scanIns, scanOuts] = [
    chains.map(({ scanIn }) => nameText(scanIn)),
    chains.map(({ scanOut }) => outputName(scanOut)),
  ];
  const groupName = (wanted: string): string =>
    [...ins, ...outs, ...inouts].includes(`"${wanted}"`) ? groupName(`${wanted}_`) : `"${wanted}"`;
  const [allIn, allOut, allPads, si, so] = ['_pi', '_po', '_io', '_si', '_so'].map(groupName);
  const lines = (texts: readonly (string | false)[], depth: number): string =>
    texts
      .filter(Boolean)
      .map((text) => `${'  '.repeat(depth)}${text}`)
      .join('\n');
  const group = (name: string, members: readonly string[], mark?: string): string | false =>
    members.length > 0 && `${name} = '${members.join(' + ')}'${mark ? ` { ${mark}; }` : ';'}`;
  const tableName = (pace: Pace): string => (pace === 'capture' ? '"cycle"' : `"${pace}"`);
  const table = (pace: Pace): string => {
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
      ...[...pulses].flatMap(([name, [lead, trail]]) => [
        `${nameText(name)} { P { '0ns' D; ${at(lead)} U; ${at(trail)} D; } }`,
        program.restsAtInput(name) &&
          `${nameText(name)} { M { '0ns' U; ${at(lead)} D; ${at(trail)} U; } }`,
      ]),
      ...(outs.length > 0 ? strobes(allOut, "'0ns' X;") : []),
      ...(pads.length > 0
        ? [
            `${allPads} { 01Z { ${at(drive)} D/U/Z; } }`,
            ...(drive > 0 ? [] : strobes(allPads, "'0ns' Z;")),
          ]
        : []),
    ];
    return `  WaveformTable ${tableName(pace)} {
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
  const procedureName = (pace: Pace): string =>
    pace === 'launch' && program.launchesOnShift ? shiftLaunch : pace;
  // The launch has two vectors: one that is set and compared slowly, and one for its pulse.
  const procedure = (pace: Pace): string => `  "${procedureName(pace)}" {
${lines(
  (pace === 'launch' ? (['capture', pace] as const) : [pace]).flatMap((part) => [
    `W ${tableName(part)};`,
    `V { ${assignments(repeated('###'))} }`,
  ]),
  2,
)}
  }`;
  const dataOf = ({ inputs, outputs, drives: driven }: Capture): string[] => [
    drives(inputs),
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
    `ScanCells ${marks.join(' ')}${end};`,
    ...shiftClocks.map(
      (names, phase) =>
        `${phase ? 'ScanSlaveClock' : 'ScanMasterClock'} ${names.map(nameText).join(' ')};`,
    ),
  ],
  2,
)}
  }`;
  });
  const idle = assignments(repeated(' XZ').with(0, program.shiftInputs.replaceAll('P', '0')));
  const shiftPulses = shiftClocks
    .flat()
    .map((name) => `${nameText(name)} = P;`)
    .join(' ');
  const steps = [...program.steps()];
  const isLaunch = (step?: Step): step is Capture & { pace: 'launch' } =>
    step?.kind === 'capture' && step.pace === 'launch';
  const statements = steps.map((step, at) => {
    if (isLaunch(step)) return false;
    const label =
      step.kind === 'shift' && step.isFlush
        ? '"chain test": '
        : step.opens === undefined
          ? ''
          : `"pattern ${step.opens}": `;
    if (step.kind === 'capture') {
      const next = steps[at + 1];
      const more = isLaunch(next) ? dataOf(next) : undefined;
      const texts = dataOf(step).map((text, group) => (more ? `${text} ${more[group]}` : text));
      return `${label}Call "${procedureName(more ? 'launch' : step.pace)}" { ${assignments(texts)} }`;
    }
    const data = chains.flatMap((_, chain) => [
      `${scanOuts[chain]} = ${compares(step.unloads[chain])};`,
      `${scanIns[chain]} = ${drives(step.loads[chain])};`,
    ]);
    return `${label}Call "load_unload" {\n${lines(data, 2)}\n  }`;
  });
  return `STIL 1.0;
Header {
  Title ${nameText(top.replace(/["\p{Cc}]/gu, '_'))};
  Source "Stuckat, format ${testSet.format}";
}
Signals {
${lines([...ins.map((name) => `${name} In${scanIns.includes(name) ? ' { ScanIn; }' : ';'}`), ...outs.map((name) => `${name} Out${scanOuts.includes(name) ? ' { ScanOut; }' : ';'}`), ...inouts.map((name) => `${name} InOut;`)], 1)}
}
SignalGroups {
${lines([group(allIn, ins), group(allOut, outs), group(allPads, inouts), group(si, scanIns, 'ScanIn'), group(so, scanOuts, 'ScanOut')], 1)}
}
Timing {
${program.paces.map(table).join('\n')}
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
}${program.paces.map(procedure).join('\n')}
}
Pattern "tests" {
  W "cycle";
  C { ${idle} }
${lines(statements, 1)}
}
`;
}
