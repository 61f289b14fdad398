import { freshName } from '../../base/fresh-name';
import type { Circuit } from '../../circuit/circuit';
import { supplyLevel } from '../../netlist/power';
import { verilogName } from '../../netlist/verilog/lexer';
import type { SelfTestReport } from './report';

/** Runs the self-test of a Verilog design, and prints its signature. The design's own inputs are left open. */
export function selfTestBench(
  { design: { top, modules }, inputRoles }: Circuit,
  report: SelfTestReport,
): string {
  const { style, prefix, signature, signatureNets, setUpCycles, cycles } = report;
  const width = signatureNets.length;
  const tied = [...inputRoles].flatMap(([{ name }, role]) => {
    const source = role === 'power' ? `supply_${supplyLevel(name)}` : role === 'clock' && 'clock';
    return source && top.signals.has(name) ? `.${verilogName(name)}(${source})` : [];
  });
  const pins =
    style === 'chains'
      ? { '': 'start', _done: 'done', _pass: 'pass' }
      : { _b0: 'b0', _b1: 'b1', _scan_out: 'out' };
  const connections = [
    ...tied,
    ...Object.entries(pins).map(([suffix, net]) => `.${prefix}${suffix}(${net})`),
  ];
  const steps =
    style === 'chains'
      ? `    start = 1;
    repeat (${cycles}) pulse;
    signature = {${signatureNets
      .map((net) => `dut.${net}`)
      .reverse()
      .join(', ')}};`
      : `    b1 = 1;
    #1 b0 = 1;
    repeat (${cycles}) pulse;
    b0 = 0;
    repeat (${width}) begin
      #1 signature = {signature, out};
      pulse;
    end`;
  const moduleNames = new Set(modules.map(({ name }) => name));
  return `// Written by Stuckat.
module ${freshName('self_test_bench', moduleNames)};
  reg clock = 0, ${style === 'chains' ? 'start = 0;\n  wire done, pass' : 'b0 = 0, b1 = 0;\n  wire out'};
  wire supply_0 = 0, supply_1 = 1;
  reg [${width - 1}:0] signature;
  ${verilogName(top.name)} dut (${connections.join(', ')});

  task pulse;
    begin
      #50 clock = 1;
      #40 clock = 0;
      #10;
    end
  endtask

  initial begin
    repeat (${setUpCycles}) pulse;
${steps}
    $display("signature %h", signature);
    if (signature === ${width}'h${signature}${style === 'chains' ? ' && done === 1 && pass === 1' : ''}) $display("PASS");
    else $fatal(1, "FAIL: expected ${signature}");
    $finish;
  end
endmodule
`;
}
