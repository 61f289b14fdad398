// Boundary scan (JTAG): wraps a design in an IEEE 1149.1 test access port.

import { freshName } from '../../base/fresh-name';
import type { Direction } from '../../netlist/design';
import { verilogName } from '../../netlist/verilog/lexer';
import { refusalAt } from '../edit/editor';
import type { VerilogEditor } from '../edit/verilog-editor';

/** IEEE 1149.1 fixes BYPASS at all ones. Every code that is not here is BYPASS too. */
export const instructions = { EXTEST: '0000', SAMPLE: '0001', IDCODE: '0010', BYPASS: '1111' };

export interface ChipPort {
  readonly name: string;
  readonly direction: Direction;
  readonly range?: { readonly left: number; readonly right: number };
  /** Supplies and two-way ports pass straight through. */
  readonly hasCells: boolean;
}

export interface BoundaryCell {
  readonly port: ChipPort;
  readonly index?: number;
  /** An input's cell only watches it, so that clocks and resets reach the core untouched. */
  readonly isOutput: boolean;
}

/** A chip around a design: its ports, and its boundary register from TDO back to TDI. */
export interface TestPort {
  readonly name: string;
  readonly idCode: number;
  readonly ports: readonly ChipPort[];
  readonly pins: Readonly<Record<'tck' | 'tms' | 'tdi' | 'tdo' | 'trst_n', string>>;
  readonly cells: readonly BoundaryCell[];
}

/**
 * The sixteen TAP controller states in the standard's order, each with its successors for TMS 0 and
 * 1.
 */
const states = Object.entries({
  reset: ['idle', 'reset'],
  idle: ['idle', 'select_dr'],
  ...Object.fromEntries(
    ['dr', 'ir'].flatMap((side) => [
      [`select_${side}`, [`capture_${side}`, side === 'dr' ? 'select_ir' : 'reset']],
      [`capture_${side}`, [`shift_${side}`, `exit1_${side}`]],
      [`shift_${side}`, [`shift_${side}`, `exit1_${side}`]],
      [`exit1_${side}`, [`pause_${side}`, `update_${side}`]],
      [`pause_${side}`, [`pause_${side}`, `exit2_${side}`]],
      [`exit2_${side}`, [`shift_${side}`, `update_${side}`]],
      [`update_${side}`, ['idle', 'select_dr']],
    ]),
  ),
});

function controllerText(name: string, idCode: number, length: number): string {
  const codeOf = (state: string): string => `4'd${states.findIndex(([known]) => known === state)}`;
  const top = length - 1;
  return `// An IEEE 1149.1 test access port. Bit 0 of the boundary register is nearest TDO.
module ${name} (
  input tck, tms, tdi, trst_n,
  output tdo,
  input [${top}:0] sampled,
  output reg [${top}:0] updated,
  output extest
);
  reg [3:0] state, instruction, instruction_shift;
  reg [31:0] identity;
  reg [${top}:0] boundary;
  reg bypass, out, is_driving;

${states.map(([state]) => `  wire ${state} = state == ${codeOf(state)};`).join('\n')}
  wire [3:0] next_state =
${states
  .slice(0, -1)
  .map(([state, [low, high]]) => `    ${state} ? (tms ? ${codeOf(high)} : ${codeOf(low)}) :`)
  .join('\n')}
    tms ? ${codeOf('select_dr')} : ${codeOf('idle')};
  always @(posedge tck or negedge trst_n)
    if (!trst_n) state <= ${codeOf('reset')};
    else state <= next_state;

  wire selects_identity = instruction == 4'b${instructions.IDCODE};
  assign extest = instruction == 4'b${instructions.EXTEST};
  wire selects_boundary = extest | instruction == 4'b${instructions.SAMPLE};
  always @(posedge tck)
    if (capture_ir) instruction_shift <= 4'b0001;
    else if (shift_ir) instruction_shift <= {tdi, instruction_shift[3:1]};
  always @(negedge tck or negedge trst_n)
    if (!trst_n) instruction <= 4'b${instructions.IDCODE};
    else if (reset) instruction <= 4'b${instructions.IDCODE};
    else if (update_ir) instruction <= instruction_shift;

  always @(posedge tck)
    if (capture_dr) bypass <= 1'b0;
    else if (shift_dr) bypass <= tdi;
  always @(posedge tck)
    if (capture_dr) identity <= 32'h${idCode.toString(16).padStart(8, '0')};
    else if (shift_dr) identity <= {tdi, identity[31:1]};
  always @(posedge tck)
    if (selects_boundary & capture_dr) boundary <= sampled;
    else if (selects_boundary & shift_dr) boundary <= ${length > 1 ? `{tdi, boundary[${top}:1]}` : 'tdi'};
  always @(negedge tck) if (selects_boundary & update_dr) updated <= boundary;

  wire next_out = shift_ir ? instruction_shift[0] : selects_identity ? identity[0] : selects_boundary ? boundary[0] : bypass;
  wire is_shifting = shift_ir | shift_dr;
  always @(negedge tck) out <= next_out;
  always @(negedge tck or negedge trst_n)
    if (!trst_n) is_driving <= 1'b0;
    else is_driving <= is_shifting;
  assign tdo = is_driving ? out : 1'bz;
endmodule`;
}

/** Writes a chip module around the design, with a boundary cell on each of its ports. */
export function addTestPort(editor: VerilogEditor, idCode: number): TestPort {
  const { design, inputRoles } = editor.circuit;
  if (design.top.portOrder) {
    const message =
      'A port of this module has no name, so no boundary cell can be connected to it.';
    throw refusalAt(design.sources, design.top.nameSpan, message);
  }
  const supplies = new Set(
    [...inputRoles].flatMap(([{ name }, role]) => (role === 'power' ? [name] : [])),
  );
  const ports: ChipPort[] = [
    ...design.top.ports.map(({ signal: { name, range }, direction, isFollower }) => ({
      name,
      direction,
      range,
      hasCells: direction !== 'inout' && !isFollower && !supplies.has(name),
    })),
    ...editor.newPorts.map(([direction, name]) => ({ name, direction, hasCells: true })),
  ];
  const taken = new Set(ports.map(({ name }) => name));
  const fresh = (wanted: string): string => {
    const name = freshName(wanted, taken);
    taken.add(name);
    return name;
  };
  const unusedModule = (wanted: string): string =>
    design.modules.some(({ name }) => name === wanted) ? unusedModule(`${wanted}_`) : wanted;
  const [tck, tms, tdi, trst, tdo, sampled, updated, extest] = [
    'tck',
    'tms',
    'tdi',
    'trst_n',
    'tdo',
    'sampled',
    'updated',
    'extest',
  ].map(fresh);
  const [name, controller] = ['chip', 'tap'].map((suffix) =>
    unusedModule(`${design.top.name}_${suffix}`),
  );

  const cells: BoundaryCell[] = [];
  const logic: string[] = [];
  const connections = ports.map((port) => {
    const { left = 0, right = 0 } = port.range ?? {};
    const indices = port.range
      ? Array.from(
          { length: Math.abs(left - right) + 1 },
          (_, bit) => left + (left > right ? -bit : bit),
        )
      : [undefined];
    const bits = (port.hasCells ? indices : []).map((index) => {
      const isOutput = port.direction === 'output';
      const at = `[${cells.push({ port, index, isOutput }) - 1}]`;
      const pin = verilogName(port.name) + (index === undefined ? '' : `[${index}]`);
      logic.push(
        isOutput
          ? `assign ${pin} = ${extest} ? ${updated}${at} : ${sampled}${at};`
          : `assign ${sampled}${at} = ${pin};`,
      );
      return sampled + at;
    });
    const core =
      port.direction !== 'output' || !port.hasCells
        ? verilogName(port.name)
        : bits.length > 1
          ? `{${bits.join(', ')}}`
          : bits[0];
    return `    .${verilogName(port.name)}(${core})`;
  });
  const declared = ports.map(
    ({ name: port, direction, range }) =>
      `  ${direction} ${range ? `[${range.left}:${range.right}] ` : ''}${verilogName(port)},`,
  );
  editor.addModule(
    name,
    `module ${verilogName(name)} (
${declared.join('\n')}
  input ${[tck, tms, tdi, trst].join(', ')},
  output ${tdo}
);
  wire [${cells.length - 1}:0] ${sampled}, ${updated};
  wire ${extest};
  ${verilogName(design.top.name)} ${fresh('core')} (
${connections.join(',\n')}
  );
  ${verilogName(controller)} ${fresh('tap')} (${[tck, tms, tdi, trst, tdo, sampled, updated, extest].join(', ')});
${logic.map((line) => `  ${line}`).join('\n')}
endmodule`,
  );
  editor.addModule(controller, controllerText(verilogName(controller), idCode, cells.length));
  return { name, idCode, ports, pins: { tck, tms, tdi, tdo, trst_n: trst }, cells };
}
