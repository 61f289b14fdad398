// Simulates many faults of a flat sky130 netlist in one run of Icarus Verilog.
import fs from 'node:fs';
import { cellsOf, isOutputOf, modelsFor } from './cell-models';
import { macroModel } from './chip-generator';
import { simulate } from './tools';

const randomSteps = 400;

function replaced(text, pattern, replacement) {
  if (!pattern.test(text)) throw new Error(`Nothing matches ${pattern}.`);
  return text.replace(pattern, replacement);
}

/** The module `chip` with a switch on every pin and port, which `bench.stuck` throws if `FAULTY` is 1. */
function withSwitches(netlist) {
  const text = netlist.replace(/\/\/.*/g, '');
  const sites = [];
  const through = (site, net) =>
    `FAULTY && bench.stuck[${sites.push(site) - 1}] ? bench.level : ${net}`;
  const [input, output, inout] = ['input', 'output', 'inout'].map((direction) =>
    [...text.matchAll(new RegExp(`\\b${direction} ([^;]+);`, 'g'))].flatMap(([, names]) =>
      names.split(/,\s*/),
    ),
  );
  const flops = [];
  let storeCount = 0;
  const core = text
    .replace(/module chip\b([^;]*;)/, 'module core #(parameter FAULTY = 1) $1')
    .replace(/\b(\w+) (\w+) \((\.[^;]*)\);/g, (_, type, name, connections) => {
      const cell = cellsOf('sky130').get(type);
      if (/__\w*df/.test(type)) flops.push(`core.${name}.held_`);
      const place = /__(\w*df|dl[xr])/.test(type) ? `#(${storeCount++}) ` : '';
      const wires = [];
      const pins = connections.replace(/\.(\w+)\(([^)]+)\)/g, (_, pin, net) => {
        const [site, wire] = [`${name}/${pin}`, `${name}_${pin}_`];
        const drives = cell ? isOutputOf(cell, pin) : pin === 'DOUT';
        wires.push(
          drives
            ? `wire ${wire}; assign ${net} = ${through(site, wire)};`
            : `wire ${wire} = ${through(site, net)};`,
        );
        return `.${pin}(${wire})`;
      });
      return `${wires.join(' ')} ${type} ${place}${name} (${pins});`;
    });
  const ports = Object.entries({ input, output, inout }).flatMap(([direction, names]) =>
    names.map((name) => `${direction} ${name}`),
  );
  const connections = [
    ...[...input, ...output].map((name) => `.${name}(${name}_)`),
    ...inout.map((name) => `.${name}(${name})`),
  ];
  const shell = [
    `module chip #(parameter FAULTY = 1) (${ports.join(', ')});`,
    // The ports have new skews in each run, so that a test that rests on a race fails.
    ...input.map(
      (name, at) =>
        `wire ${name}_; assign #(bench.skews[${3 * at}+:3]) ${name}_ = ${through(name, name)};`,
    ),
    ...output.map((name) => `wire ${name}_; assign ${name} = ${through(name, `${name}_`)};`),
    ...inout.map((name) => `assign (supply1, supply0) ${name} = ${through(name, "1'bz")};`),
    `core #(FAULTY) core (${connections.join(', ')});`,
    'endmodule',
  ];
  return { text: `${core}${shell.join('\n')}\n`, sites, flops, input, output, inout };
}

/** A real chip powers up with 0 or 1 in each cell, and its cells differ in speed. No test may depend on either. */
function poweringUp(model) {
  const onPowerUp = (statement) =>
    model.replace(
      'endmodule',
      `parameter PLACE = 0;\nalways @(bench.power_up) ${statement}\nendmodule`,
    );
  if (model.includes('reg stored')) return onPowerUp('stored = bench.noise[0];');
  if (model.includes('reg open_')) return onPowerUp('if (CLK) open_ = bench.noise[0];');
  if (!model.includes('reg held_')) return model;
  const bit = 'bench.noise[PLACE % 32]';
  const value = model.includes('was_') ? bit : `clock_ ? data_ : ${bit}`;
  return onPowerUp(`held_ = forced_(${value});`).replace('assign #1', 'assign #(1 + PLACE % 3)');
}

/** The kit's multiplexer stays steady between equal inputs, but Liberty's sum of products does not. */
const withoutGlitch = (model) =>
  model.includes('__mux2') ? replaced(model, /assign X/, 'assign #0.001 X') : model;

/** The testbench starts on request, and stops at the first bit that is known to be wrong. */
function repeatable(testbench) {
  return [
    [
      /initial begin(?![^]*initial begin)/,
      'always @(bench.done) disable pass;\nalways @(bench.start) begin : pass',
    ],
    [/failures = failures \+ 1;/g, 'if (got === !wanted) -> bench.done;'],
    [/\$finish;/, '-> bench.done;'],
  ].reduce((text, [pattern, replacement]) => replaced(text, pattern, replacement), testbench);
}

/** A good and a faulty chip get the same random steps, each of which moves one pin. */
function randomTester({ flops, input, output, inout }) {
  const pins = [...input, ...inout.flatMap((name) => [`${name}_on`, `${name}_level`])];
  // Clocks move most, and resets are mostly off, so that data can travel.
  const moves = pins.flatMap((name) =>
    /^(rst|set)/.test(name)
      ? [`${name} = ($random & 3) ${name.endsWith('_n') ? '!=' : '=='} 0;`]
      : new Array(/clk|clock/.test(name) ? 4 : 1).fill(`${name} = !${name};`),
  );
  const copy = (side, isFaulty) => [
    ...output.map((name) => `wire ${side}_${name};`),
    ...inout.map((name) => `wire ${side}_${name} = ${name}_on ? ${name}_level : 1'bz;`),
    `chip #(${isFaulty}) ${side} (${[
      ...input.map((name) => `.${name}(${name})`),
      ...[...output, ...inout].map((name) => `.${name}(${side}_${name})`),
    ].join(', ')});`,
  ];
  const seen = (side) =>
    `{${[...output.map((name) => `${side}_${name}`), ...inout.map((name) => `${side}_${name} | ${name}_on`), ...flops.map((path) => `${side}.${path}`)].join(', ')}}`;
  return `reg ${pins.map((name) => `${name} = 0`).join(', ')};
  ${[...copy('good', 0), ...copy('bad', 1)].join('\n  ')}
  task wander;
    repeat (${randomSteps}) begin
      case ($unsigned($random) % ${moves.length})
        ${moves.map((move, at) => `${at}: ${move}`).join('\n        ')}
      endcase
      #30 if (|(${seen('good')} ^ ${seen('bad')}) === 1'b1) begin
        $display("DIFFERS");
        disable wander;
      end
    end
  endtask`;
}

/** An X counts only in the chain test: a cell that cannot load passes on whatever floats before it. */
export const outcomeOf = (log) =>
  /got [01]|FAIL flush|DIFFERS/.test(log)
    ? 'seen'
    : /FAIL/.test(log)
      ? 'seen only as X'
      : 'not seen';

/**
 * Runs the testbench for each of the `tested` faults, and random steps for each of the `wandered`.
 * A fault is `{ site, level }`, or undefined for the good chip. Gives what each run prints, in that order.
 */
export function logsOf(at, netlist, testbench, tested, wandered) {
  const chip = withSwitches(netlist);
  const inject = (fault) => {
    if (fault && !chip.sites.includes(fault.site)) throw new Error(`No pin is ${fault.site}.`);
    return `inject(${chip.sites.indexOf(fault?.site)}, ${fault?.level ?? 0});`;
  };
  const bench = `module bench;
  reg [${chip.sites.length - 1}:0] stuck = 0;
  reg level = 0;
  reg [31:0] noise;
  reg [63:0] skews = 0;
  event start, done, power_up;
  ${randomTester(chip)}
  task inject(input integer site, input value);
    begin
      #100 $display("FAULT");
      stuck = 0;
      level = value;
      if (site >= 0) stuck[site] = 1;
      noise = $random;
      skews = {$random, $random};
      repeat (8) #20 -> power_up;
      #20;
    end
  endtask
  initial begin
    ${tested.map((fault) => `${inject(fault)} -> start; @(done);`).join('\n    ')}
    ${wandered.map((fault) => `${inject(fault)} wander;`).join('\n    ')}
    $finish;
  end
endmodule
`;
  const models = modelsFor(netlist, 'sky130', (model) => withoutGlitch(poweringUp(model)));
  fs.writeFileSync(
    at('bench.v'),
    [models, poweringUp(macroModel), chip.text, repeatable(testbench), bench].join(''),
  );
  return simulate(at, ['bench.v']).stdout.split('FAULT\n').slice(1);
}
