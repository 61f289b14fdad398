import { faultModels } from '../../../atpg/flows/fault-models';
import { InputError } from '../../../base/errors';
import { quoted } from '../../../base/wording';
import type { TestAccess } from '../../../circuit/scan/access';
import type { TestSet } from '../common/test-set';
import { type Pace, paces, programOf, pulseOf, shiftInputs, timing } from './program';

function nameText(name: string): string {
  if (/["\p{Cc}]/u.test(name))
    throw new InputError(`STIL has no way to write the name ${quoted(name)}.`);
  return `"${name}"`;
}

/** STIL has one space of names, so an output that is also an input gets a mark. */
export const outputMark = ':out';

const drives = (bits: string): string => bits.replaceAll('X', 'N');
const compares = (bits: string): string => bits.replaceAll('0', 'L').replaceAll('1', 'H');

/** IEEE 1450, in the shape that commercial generators write: a `load_unload` and a `capture` procedure. */
export function stilText(access: TestAccess, testSet: TestSet): string {
  const { inputs, chains, clocks, shiftClocks, top } = access;
  const isInput = new Set(inputs);
  const outputName = (name: string): string =>
    nameText(isInput.has(name) ? name + outputMark : name);
  const [ins, outs] = [inputs.map(nameText), access.outputs.map(outputName)];
  const [scanIns, scanOuts] = [
    chains.map(({ scanIn }) => nameText(scanIn)),
    chains.map(({ scanOut }) => outputName(scanOut)),
  ];
  const groupName = (wanted: string): string =>
    [...ins, ...outs].includes(`"${wanted}"`) ? groupName(`${wanted}_`) : `"${wanted}"`;
  const [allIn, allOut, si, so] = ['_pi', '_po', '_si', '_so'].map(groupName);
  const lines = (texts: readonly (string | false)[], depth: number): string =>
    texts
      .filter(Boolean)
      .map((text) => `${'  '.repeat(depth)}${text}`)
      .join('\n');
  const group = (name: string, members: readonly string[], mark?: string): string | false =>
    members.length > 0 && `${name} = '${members.join(' + ')}'${mark ? ` { ${mark}; }` : ';'}`;
  const tableName = (pace: Pace): string => (pace === 'capture' ? '"cycle"' : `"${pace}"`);
  const table = (pace: Pace): string => {
    const pulses = new Map([
      ...clocks.map((name) => [name, paces[pace].pulse] as const),
      ...(pace === 'capture' ? shiftClocks : []).flatMap((names, phase) =>
        names.map((name) => [name, pulseOf(access, phase)] as const),
      ),
    ]);
    const waveforms = [
      `${allIn} { 01N { '0ns' D/U/N; } }`,
      ...[...pulses].map(
        ([name, [rise, fall]]) =>
          `${nameText(name)} { P { '0ns' D; '${rise}ns' U; '${fall}ns' D; } }`,
      ),
      ...[...(outs.length > 0 ? 'LHX' : '')].map(
        (level) => `${allOut} { ${level} { '0ns' X; '${paces[pace].strobe}ns' ${level}; } }`,
      ),
    ];
    return `  WaveformTable ${tableName(pace)} {
    Period '${timing.period}ns';
    Waveforms {
${lines(waveforms, 3)}
    }
  }`;
  };
  const procedure = (pace: Pace): string => `  "${pace}" {
    W ${tableName(pace)};
    V { ${allIn} = \\r${ins.length} # ;${outs.length > 0 ? ` ${allOut} = \\r${outs.length} # ;` : ''} }
  }`;
  const usedPaces: Pace[] = faultModels[testSet.model].isAtSpeed
    ? ['launch', 'at_speed']
    : ['capture'];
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
  const idle = shiftInputs(access).join('').replaceAll('P', '0');
  const blind = outs.length > 0 ? ` ${allOut} = \\r${outs.length} X ;` : '';
  const shiftPulses = shiftClocks
    .flat()
    .map((name) => `${nameText(name)} = P;`)
    .join(' ');
  const steps = Array.from(programOf(access, testSet));
  const statements = steps.map((step, at) => {
    // A test starts at its load, if it has one.
    const opening =
      step.kind === 'capture'
        ? steps[at - 1]?.kind === 'shift'
          ? undefined
          : step
        : step.isFlush
          ? undefined
          : steps[at + 1];
    const label =
      step.kind === 'shift' && step.isFlush
        ? '"chain test": '
        : opening?.kind === 'capture' && opening.cycle === 0
          ? `"pattern ${opening.test}": `
          : '';
    if (step.kind === 'capture')
      return `${label}Call "${step.pace}" { ${allIn} = ${drives(step.inputs)};${outs.length > 0 ? ` ${allOut} = ${compares(step.outputs)};` : ''} }`;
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
${lines([...ins.map((name) => `${name} In${scanIns.includes(name) ? ' { ScanIn; }' : ';'}`), ...outs.map((name) => `${name} Out${scanOuts.includes(name) ? ' { ScanOut; }' : ';'}`)], 1)}
}
SignalGroups {
${lines([group(allIn, ins), group(allOut, outs), group(si, scanIns, 'ScanIn'), group(so, scanOuts, 'ScanOut')], 1)}
}
Timing {
${[...new Set<Pace>(['capture', ...usedPaces])].map(table).join('\n')}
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
    C { ${allIn} = ${idle};${blind} }
    Shift { V { ${si} = ${'#'.repeat(chains.length)}; ${so} = ${'#'.repeat(chains.length)}; ${shiftPulses} } }
  }\n`
    : ''
}${usedPaces.map(procedure).join('\n')}
}
Pattern "tests" {
  W "cycle";
  C { ${allIn} = ${idle};${blind} }
${lines(statements, 1)}
}
`;
}
