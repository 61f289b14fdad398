import type { Circuit } from '../../circuit/circuit';
import type { ChosenCell } from '../edit/cell-choice';
import type { Editor, TextEdit, Wire } from '../edit/editor';
import { editorFor } from '../edit/editors';
import { VerilogEditor } from '../edit/verilog-editor';
import type { CellType } from '../../netlist/cell-type';
import { netsOf } from '../../netlist/design';
import { literalOf, state } from '../../netlist/logic';
import { verilogName } from '../../netlist/verilog/lexer';
import { netText } from '../../netlist/verilog/spelling';

/** A wire, or a constant that the gates on it fold away. */
export type Bit = Wire | 0 | 1;

const flopModule = `module stuckat_flop (input CK, D, output reg Q);
  always @(posedge CK) Q <= D;
endmodule`;

/** Finds a prefix that none of the design's names starts with. */
export function freshPrefix({ design: { top } }: Circuit): string {
  const names = [
    ...top.signals.keys(),
    ...[...top.cells, ...top.instances].map(({ name }) => name),
  ];
  for (let number = 1; ; number++) {
    const prefix = `self_test${number > 1 ? number : ''}`;
    if (!names.some((name) => name === prefix || name.startsWith(`${prefix}_`))) return prefix;
  }
}

/** The wire of each port bit of the top module, by name. */
export function portWires({ circuit: { design }, top: scope }: Editor): Map<string, Wire> {
  const { top, format } = design;
  return new Map(
    top.ports.flatMap(({ signal }) =>
      Array.from(netsOf(signal), (net): [string, Wire] => {
        const name = top.netName(net);
        return [name, { scope, text: format === 'bench' ? name : (netText(top, net) as string) }];
      }),
    ),
  );
}

/** A rising-edge flop's output, data and clock pins, and its connections that turn any set and clear off. */
function plainFlopOf(type: CellType): (ChosenCell & { ties: string[] }) | undefined {
  const { storage, pins, outputs } = type;
  const output = outputs.find(
    ({ logic, enable }) => !enable && literalOf(logic).base === state && !literalOf(logic).inverted,
  );
  if (storage?.kind !== 'flop' || !storage.clock || !output) return undefined;
  const literals = [storage.next, storage.clock, storage.clear, storage.preset].flatMap((logic) =>
    logic ? literalOf(logic) : [],
  );
  const names = literals.flatMap(({ base }) => (base.kind === 'pin' ? pins[base.pin].name : []));
  const inputs = pins.filter(({ direction }) => direction === 'input');
  const isPlain = names.length === literals.length && names.length === inputs.length;
  if (!isPlain || literals[0].inverted || literals[1].inverted) return undefined;
  return {
    type,
    pins: [pins[output.pin].name, ...names.slice(0, 2)],
    ties: names
      .slice(2)
      .map((name, at) => `.${verilogName(name)}(1'b${Number(literals[at + 2].inverted)})`),
  };
}

/** New gates and flops in the top module, in the design's own format and library. */
export class Hardware {
  readonly editor: Editor;
  /** By the name of each new flop's output: its value after a clock with self-test off. */
  readonly start = new Map<string, number>();
  private readonly benchFlops: string[] = [];
  private flopCell: ReturnType<typeof plainFlopOf>;
  private serial = 0;

  constructor(
    readonly circuit: Circuit,
    readonly prefix: string,
    /** The clock port, which is added if the design lacks it. A `.bench` design has none. */
    private readonly clock: string | undefined,
  ) {
    this.editor = editorFor(circuit);
    if (this.editor instanceof VerilogEditor)
      this.flopCell = this.editor.choice.cells.map(plainFlopOf).find(Boolean);
  }

  not(bit: Bit): Bit {
    return typeof bit === 'number' ? (bit ? 0 : 1) : this.gate('not', [bit]);
  }

  and(...bits: Bit[]): Bit {
    return bits.includes(0) ? 0 : (this.tree('and', bits) ?? 1);
  }

  or(...bits: Bit[]): Bit {
    return bits.includes(1) ? 1 : (this.tree('or', bits) ?? 0);
  }

  xor(bits: readonly Bit[]): Bit {
    const sum = this.tree('xor', bits) ?? 0;
    return bits.filter((bit) => bit === 1).length % 2 ? this.not(sum) : sum;
  }

  /** Makes the output wires of a register. `connect` then adds its flops and their data. */
  register(name: string, width: number, start = 0): Wire[] {
    const { editor } = this;
    return Array.from({ length: width }, (_, stage) => {
      const wanted = `${this.prefix}_${name}_${stage}`;
      const text = editor instanceof VerilogEditor ? editor.in(editor.top).newWire(wanted) : wanted;
      this.start.set(text, stage < 32 ? (start >>> stage) & 1 : 0);
      return { scope: editor.top, text };
    });
  }

  connect(register: readonly Wire[], dataOf: (stage: number) => Bit): void {
    const { editor, flopCell } = this;
    register.forEach(({ text }, stage) => {
      const data = editor.reach(dataOf(stage) as Wire, editor.top).text;
      if (!(editor instanceof VerilogEditor))
        return void this.benchFlops.push(`${text} = DFF(${data})`);
      const top = editor.in(editor.top);
      if (!flopCell) editor.addModule('stuckat_flop', flopModule);
      const nets = [text, data, editor.input(this.clock as string).text];
      const list = [
        ...(flopCell?.pins ?? ['Q', 'D', 'CK']).map(
          (pin, at) => `.${verilogName(pin)}(${nets[at]})`,
        ),
        ...(flopCell ? [...flopCell.ties, ...top.supplies] : []),
      ];
      top.statements.push(
        `${verilogName(flopCell?.type.name ?? 'stuckat_flop')} ${top.newName(`${text}_cell`)} (${list.join(', ')});`,
      );
    });
  }

  edits(): TextEdit[] {
    const edits = this.editor.edits();
    if (this.benchFlops.length === 0) return edits;
    const end = this.circuit.design.sources.files[0].text.trimEnd().length;
    return [
      ...edits,
      { start: end, end, text: this.benchFlops.map((line) => `\n${line}`).join('') },
    ];
  }

  private tree(kind: 'and' | 'or' | 'xor', bits: readonly Bit[]): Wire | undefined {
    const wires = bits.filter((bit) => typeof bit !== 'number');
    for (let at = 0; at + 1 < wires.length; at += 2)
      wires.push(this.gate(kind, wires.slice(at, at + 2)));
    return wires.at(-1);
  }

  /** A gate on a wire of an inner module goes into that module. */
  private gate(kind: 'not' | 'and' | 'or' | 'xor', inputs: readonly Wire[]): Wire {
    const { editor } = this;
    const { scope } = inputs.find((wire) => wire.scope !== editor.top) ?? inputs[0];
    return editor.gate(scope, kind, inputs, `${this.prefix}_n${++this.serial}`);
  }
}
