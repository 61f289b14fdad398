import { counted } from '../../../base/wording';
import type { TestAccess } from '../../../circuit/scan/access';
import { flushBits, flushLength } from '../../../circuit/scan/chain-test';
import { longestChain } from '../../../circuit/scan/plan';
import { verilogName } from '../../../netlist/verilog/lexer';
import { printable } from '../netlists/verilog-writer';
import type { Tap } from './parallel-load';
import { writtenNamesOf } from './port-names';
import { type Capture, type Program, restOf } from './program';
import { type Pace, timeText } from './timing';

/** Simulators limit the length of a token. */
const longestLiteral = 1024;
const encoder = new TextEncoder();

function literal(bits: string): string {
  const pieces = (bits || 'X').match(new RegExp(`.{1,${longestLiteral}}`, 'g')) as string[];
  const texts = pieces.map((piece) => `${piece.length}'b${piece.toLowerCase()}`);
  return texts.length > 1 ? `{${texts.join(', ')}}` : texts[0];
}

const driven = (bits: string): string => literal(restOf(bits));

function stringOf(text: string): string {
  const character = (code: number): string =>
    code < 32 || code > 126 || '"\\`'.includes(String.fromCharCode(code))
      ? `\\${code.toString(8).padStart(3, '0')}`
      : String.fromCharCode(code);
  return `"${Array.from(encoder.encode(text), character).join('')}"`;
}

function instanceText({ top, ports, portOrder, inputs, outputs, isVerilog }: TestAccess): string {
  const [inputAt, outputAt] = [inputs, outputs].map(
    (names) => new Map(names.map((name, index) => [name, index])),
  );
  // A Verilog netlist is simulated as it is, and any other as the netlist writer names it.
  const labels = isVerilog ? ports.map(({ name }) => name) : writtenNamesOf(ports);
  const connections = ports.map(({ direction, bits }) => {
    const texts = bits.map((bit) =>
      direction !== 'output' && inputAt.has(bit)
        ? `pins[${inputAt.get(bit)}]`
        : `outputs[${outputAt.get(bit)}]`,
    );
    return texts.length > 1 ? `{${texts.join(', ')}}` : texts[0];
  });
  const entries =
    portOrder?.map((name) => connections[ports.findIndex((port) => port.name === name)] ?? '') ??
    connections.map((text, port) => `.${verilogName(labels[port])}(${text})`);
  return `  ${verilogName(isVerilog ? top : printable(top))} chip (\n    ${entries.join(',\n    ')}\n  );`;
}

/** The tester lets go of every pad. */
const release = ({ pads }: Program): string =>
  pads.length > 0 ? ` drives = {${pads.length}{1'bz}};` : '';

function shiftTasks(program: Program, taps?: Tap[][]): string {
  const { access, shiftPulses } = program;
  const { strobe, period } = program.timing.paces.capture;
  const { chains, inputs, outputs, shiftClocks } = access;
  const longest = longestChain(access);
  const mask = (names: readonly string[]): string =>
    literal(inputs.map((name) => Number(names.includes(name))).join(''));
  let now = strobe;
  const pulses = shiftClocks.map((clocks, phase) => {
    const [rise, fall] = shiftPulses[phase];
    const text = `#${timeText(rise - now)} inputs = inputs ^ ${mask(clocks)};\n      #${timeText(fall - rise)} inputs = inputs ^ ${mask(clocks)};`;
    now = fall;
    return text;
  });
  const each = (
    line: (chain: number, scanIn: string, scanOut: string) => string,
    depth = 8,
  ): string =>
    chains
      .map(
        ({ scanIn, scanOut }, chain) =>
          `${' '.repeat(depth)}${line(chain, `inputs[${inputs.indexOf(scanIn)}]`, `outputs[${outputs.indexOf(scanOut)}]`)}`,
      )
      .join('\n');
  const loop = (length: number, drive: string, check: string): string => `begin
      inputs = ${driven(program.shiftInputs)};${release(program)}
      for (step = 0; step < ${length}; step = step + 1) begin
${drive}
        #${timeText(strobe)};
${check}
        shift_clocks;
      end
    end
  endtask`;
  const firstName = (chain: number): number =>
    outputs.length + chains.slice(0, chain).reduce((sum, { cells }) => sum + cells.length, 0);
  const serial = loop(
    longest,
    each((chain, scanIn) => `${scanIn} = load[${chain * longest} + step];`),
    each(
      (chain, _, scanOut) =>
        `check(test, cycle, ${firstName(chain)} + step, unload[${chain * longest} + step], ${scanOut});`,
    ),
  );
  // One cycle compares the cells. In a second, each takes its bit from a forced net before it.
  const parallel = (all: Tap[][]): string => {
    const [checks, forces, releases]: string[][] = [[], [], []];
    all.forEach((own, chain) =>
      own.forEach(({ nets, isVariable }, at) => {
        const step = own.length - at;
        const sign = (inverts: boolean): string => (inverts ? '~' : '');
        const shown = sign(nets[0].inverts !== Boolean(chains[chain].invertsOut));
        checks.push(
          `check(test, cycle, ${firstName(chain) + step}, unload[${chain * longest + step}], ${shown}chip.${nets[0].name});`,
        );
        for (const { name, inverts } of nets) {
          const bit = `${sign(inverts)}load[${(chain + 1) * longest - 2 - at}]`;
          // Some simulators force a net only to a constant or to a whole variable.
          forces.push(
            isVariable
              ? `chip.${name} = ${bit};`
              : `if (${bit}) force chip.${name} = 1'b1; else force chip.${name} = 1'b0;`,
          );
          if (!isVariable) releases.push(`release chip.${name};`);
        }
      }),
    );
    const block = (lines: readonly string[]): string =>
      lines.map((line) => `      ${line}\n`).join('');
    return `begin
      inputs = ${driven(program.shiftInputs)};${release(program)}
${each((chain, scanIn) => `${scanIn} = load[${(chain + 1) * longest - 1}];`, 6)}
      #${timeText(period)};
${each((chain, _, scanOut) => `check(test, cycle, ${firstName(chain)}, unload[${chain * longest}], ${scanOut});`, 6)}
${block([...checks, ...forces])}      #${timeText(strobe)};
      shift_clocks;
${block(releases)}      #${timeText(period)};
    end
  endtask`;
  };
  const bits = `[0:${chains.length * longest - 1}]`;
  return `
  task shift_clocks;
    begin
      ${pulses.join('\n      ')}
      #${timeText(period - now)};
    end
  endtask

  // The chain test: ${flushBits}, over and over, must come out as it went in.
  task flush;
    integer step;
    ${loop(
      flushLength(longest),
      each((_, scanIn) => `${scanIn} = step[1];`),
      each((chain, _, scanOut) => {
        const { cells, invertsOut, scanOut: name } = chains[chain];
        return `if (step >= ${cells.length}) check(-1, step, ${outputs.indexOf(name)}, (step - ${cells.length}) % 4 ${invertsOut ? '<' : '>='} 2, ${scanOut});`;
      }),
    )}

  // Each chain's bits are in the order of time. \`test\` and \`cycle\` say whose response comes out.
  task shift(input integer test, input integer cycle, input ${bits} load, input ${bits} unload);
    ${taps ? parallel(taps) : `integer step;\n    ${serial}`}
`;
}

const rangeOf = ({ length }: readonly string[]): string => `[0:${Math.max(1, length) - 1}]`;

function cycleTask({ access, timing, pads }: Program, pace: Pace): string {
  const { period, drive, strobe, pulse } = timing.paces[pace];
  const [inputBits, outputBits] = [access.inputs, access.outputs].map(rangeOf);
  const padBits = pads.length > 0 ? `, input ${rangeOf(pads)} levels` : '';
  const drivePads = pads.length > 0 ? ' drives = levels;' : '';
  const wait = (from: number, to: number): string => `#${timeText(to - from)}`;
  const [lead, trail] = pulse;
  const ending = `inputs = applied;
      ${wait(trail, period)};
    end
  endtask
`;
  if (pace === 'launch')
    return `
  // The inputs of the capture follow the leading edge at once, so that their paths have the whole period.
  task launch(input ${inputBits} applied, input ${inputBits} pulses${padBits});
    begin
      ${wait(0, lead)} inputs = inputs ^ pulses;
      ${wait(lead, drive)} inputs = applied ^ pulses;${drivePads}
      ${wait(drive, trail)} ${ending}`;
  return `
  task ${pace}(input integer test, input integer cycle, input ${inputBits} applied, input ${inputBits} pulses, input ${outputBits} wanted${padBits});
    integer signal;
    begin
      inputs = applied;${drivePads}
      ${wait(0, strobe)};
      if (outputs !== wanted)
        for (signal = 0; signal < ${access.outputs.length}; signal = signal + 1) check(test, cycle, signal, wanted[signal], outputs[signal]);
      ${wait(strobe, lead)} inputs = applied ^ pulses;
      ${wait(lead, trail)} ${ending}`;
}

function cycleCall({ pace, test, cycle, inputs, outputs, drives }: Capture): string {
  const applied = [driven(inputs), literal(inputs.replace(/[^PM]/g, '0').replace(/[PM]/g, '1'))];
  const values = pace === 'launch' ? applied : [test, cycle, ...applied, literal(outputs)];
  return `${pace}(${[...values, ...(drives ? [literal(drives)] : [])].join(', ')});`;
}

function padText({ access, pads }: Program): string {
  if (pads.length === 0) return '';
  const assignments = pads.map(
    (name, pad) => `  assign outputs[${access.outputs.indexOf(name)}] = drives[${pad}];\n`,
  );
  return `  reg ${rangeOf(pads)} drives = {${pads.length}{1'bz}};\n${assignments.join('')}`;
}

/** A self-checking Verilog testbench. Without `taps`, it reaches the design through its ports alone. */
export function testbenchText(program: Program, taps?: Tap[][]): string {
  const { access, testSet, timing } = program;
  const { inputs, outputs, chains, top } = access;
  const names = [...outputs, ...chains.flatMap(({ cells }) => cells.toReversed())];
  const nameBytes = names.reduce((most, name) => Math.max(most, encoder.encode(name).length), 1);
  const [inputBits, outputBits] = [inputs, outputs].map(rangeOf);
  const steps = Array.from(program.steps(), (step) => {
    if (step.kind === 'capture') return cycleCall(step);
    const { test = 0, cycle = 0 } = step.source ?? {};
    return step.isFlush
      ? 'flush;'
      : `shift(${test}, ${cycle}, ${driven(step.loads.join(''))}, ${literal(step.unloads.join(''))});`;
  });
  const summary = `${counted(testSet.tests.length, 'test')}${chains.length > 0 ? ' and the chain test' : ''}`;
  return `// Written by Stuckat, format ${testSet.format}: ${summary}.
// It prints PASS, or a FAIL line for each wrong bit and then ends with $fatal. Time is in the units of the design.
module ${verilogName(`${printable(top)}_testbench`)};
  parameter MOST_FAILURES = 1000;

  reg ${inputBits} inputs;
  wire ${inputBits} pins = inputs;
  wire ${outputBits} outputs;
  reg [${8 * nameBytes - 1}:0] names[0:${names.length - 1}];
  integer failures = 0;
${padText(program)}
${instanceText(access)}

  task check(input integer test, input integer cycle, input integer signal, input wanted, input got);
    if (wanted !== 1'bx && got !== wanted) begin
      if (test < 0) $display("FAIL flush %0s cycle %0d: expected %b, got %b", names[signal], cycle, wanted, got);
      else $display("FAIL test %0d %0s cycle %0d: expected %b, got %b", test, names[signal], cycle, wanted, got);
      failures = failures + 1;
      if (failures >= MOST_FAILURES) $fatal(1, "Stopped after %0d wrong bits.", failures);
    end
  endtask
${program.paces.map((pace) => cycleTask(program, pace)).join('')}${chains.length > 0 ? shiftTasks(program, taps) : ''}
  initial begin
${names.map((name, index) => `    names[${index}] = ${stringOf(name)};`).join('\n')}
    #${timeText(timing.paces.capture.period)};
${steps.map((step) => `    ${step}`).join('\n')}
    if (failures > 0) $fatal(1, "%0d wrong bits.", failures);
    $display("PASS");
    $finish;
  end
endmodule
`;
}
