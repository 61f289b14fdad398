import type { StorageCell } from '../../circuit/expansion';
import type { Wire } from '../edit/editor';
import type { VerilogEditor } from '../edit/verilog-editor';
import { noNet } from '../../netlist/design';
import { twoPhaseCells } from '../../netlist/library/two-phase';
import { literalOf, type Logic, state, zero } from '../../netlist/logic';
import { logicText } from '../edit/verilog-text';

type Style = keyof typeof twoPhaseCells;

function modelOf(style: Style, name: string, isFalling: boolean): string {
  const [open, closed] = isFalling ? ['CK', '!CK'] : ['!CK', 'CK'];
  const resets = (target: string): string =>
    `if (R) ${target} <= 1'b0;\n    else if (S) ${target} <= 1'b1;`;
  const body =
    style === 'lssd'
      ? `// The system clock drives both latches while SE is 0. A shift pulses A, then B.
module ${name} (output reg Q, input CK, D, R, S, SI, A, B, SE);
  reg first;
  always @*
    ${resets('first')}
    else if (A) first <= SI;
    else if (${open} && !SE) first <= D;
  always @*
    ${resets('Q')}
    else if (B || (${closed} && !SE)) Q <= first;`
      : `// CK captures D. A shift pulses A, which takes SI in, and then B, which passes it on.
module ${name} (output reg Q, input CK, D, R, S, SI, A, B);
  reg shifted;
  always @* if (A) shifted <= SI;
  always @(${isFalling ? 'negedge' : 'posedge'} CK or posedge B or posedge R or posedge S)
    ${resets('Q')}
    else if (B) Q <= shifted;
    else Q <= D;`;
  return `\`celldefine\n${body}\nendmodule\n\`endcelldefine`;
}

export interface ShiftWires {
  readonly data: Wire;
  readonly master: Wire;
  readonly slave: Wire;
  readonly enable?: Wire;
}

/** Puts a two-port or an LSSD cell in a flop's place. Without `shift`, its scan pins are tied off. */
export function replaceFlop(
  editor: VerilogEditor,
  flop: StorageCell,
  style: Style,
  stored: Wire,
  shift?: ShiftWires,
): void {
  const { scope, cell } = flop;
  const { storage, outputs, origin } = cell.type;
  const first = scope.pinBase + cell.firstPin;
  const changes = editor.in(scope);
  if (!storage?.clock)
    throw editor.refusal(flop, `This flop has no clock pin, which the ${style} style needs.`);
  if (cell.type.part)
    throw editor.refusal(
      flop,
      `${cell.name} stores several bits, and the ${style} style can replace only cells of one bit. Use the mux style.`,
    );
  const textOf = (logic: Logic): string =>
    logicText(logic, (pin) => editor.pin(first + pin).text, stored.text);
  const edge = literalOf(storage.clock);
  const name = twoPhaseCells[style] + (edge.inverted ? '_n' : '');
  editor.addModule(name, modelOf(style, name, edge.inverted));
  const logic: Record<string, Logic> = {
    Q: state,
    CK: edge.base,
    D: storage.next,
    R: storage.clear ?? zero,
    S: storage.preset ?? zero,
  };
  const wires = {
    SI: shift?.data,
    A: shift?.master,
    B: shift?.slave,
    ...(style === 'lssd' && { SE: shift?.enable }),
  };
  const pins = [
    ...Object.entries(logic).map(([pin, value]): [string, string] => [pin, textOf(value)]),
    ...Object.entries(wires).map(([pin, wire]): [string, string] => [
      pin,
      wire ? editor.reach(wire, scope).text : "1'b0",
    ]),
  ];
  for (const { pin, logic: shown } of outputs) {
    if (scope.module.pinNet[cell.firstPin + pin] === noNet) continue;
    const { text } = editor.pin(first + pin);
    if (text !== stored.text)
      changes.statements.push(
        `${origin === 'expression' ? 'always @*' : 'assign'} ${text} = ${textOf(shown)};`,
      );
  }
  const change = Object.assign(editor.changeOf(flop), { type: name, isReplaced: true });
  if (origin !== 'expression') return void change.added.push(...pins);
  changes.statements.push(
    `${name} ${changes.newName(`${stored.text}_cell`)} (${pins.map(([pin, text]) => `.${pin}(${text})`).join(', ')});`,
  );
}
