import type { PlacedCell, Scope } from '../../circuit/hierarchy';
import type { Logic } from '../../netlist/logic';
import { deliberateMark } from './deliberate';
import { removal } from './removal';
import { Editor, type GateKind, primitiveFor, type TextEdit, type Wire } from './editor';

const gateText = (output: string, kind: string, inputs: readonly string[]): string =>
  `${output} = ${kind === 'buf' ? 'BUFF' : kind.toUpperCase()}(${inputs.join(', ')})`;

/** Edits `.bench` text: new ports go after the last of their kind, and new gates at the end. */
export class BenchEditor extends Editor {
  private readonly ports = { input: [] as string[], output: [] as string[] };
  private readonly gates: string[] = [];
  private readonly replacements: TextEdit[] = [];
  private readonly names = new Set<string>();

  output(name: string, wire: Wire): void {
    this.checkNewPort(name);
    this.names.add(name);
    this.ports.output.push(`OUTPUT(${name})`);
    this.write(name, 'buf', [wire]);
  }

  interpose(terminal: number, kind: GateKind, inputs: (own: Wire) => Wire[]): void {
    const { text } = this.pin(terminal);
    const own = this.wire(this.newName(`${text}_core`));
    this.setPin(terminal, own);
    this.count(kind);
    this.write(text, kind, inputs(own));
  }

  reach(wire: Wire): Wire {
    return wire;
  }

  wireOf(net: number): Wire {
    return this.wire(this.circuit.wiring.netName(net));
  }

  /** False for a `gnd` or `vdd` that is read without a line that defines it. */
  canRewrite({ cell }: PlacedCell): boolean {
    return cell.end > this.top.module.pinEnd[cell.firstPin];
  }

  remove({ cell }: PlacedCell): void {
    this.replacements.push(removal(this.circuit.design.sources, cell));
  }

  protected replace({ cell: { start, end } }: PlacedCell, text: string): void {
    this.replacements.push({ start, end, text });
  }

  protected append(_: Scope, statement: string, reason?: string): void {
    this.gates.push(reason ? `${statement}  # ${deliberateMark}: ${reason}` : statement);
  }

  protected newNet(_: Scope, name: string): Wire {
    return this.wire(this.newName(name));
  }

  protected statement(
    output: Wire,
    logic: Logic,
    input: (pin: number) => string,
  ): string | undefined {
    if (logic.kind === 'constant') return `${output.text} = ${logic.value ? 'vdd' : 'gnd'}`;
    const gate = primitiveFor(logic);
    return gate && gateText(output.text, gate.name, gate.pins.map(input));
  }

  protected portWire(name: string): Wire {
    return this.wire(name);
  }

  protected addPort(name: string): Wire {
    this.checkNewPort(name);
    this.names.add(name);
    this.ports.input.push(`INPUT(${name})`);
    return this.wire(name);
  }

  protected addGate(_: Scope, kind: GateKind, inputs: readonly Wire[], name: string): Wire {
    const output = this.newName(name);
    this.write(output, kind, inputs);
    return this.wire(output);
  }

  protected writtenPin(terminal: number): Wire {
    const { wiring } = this.circuit;
    return this.wire(wiring.netName(wiring.net[terminal]));
  }

  protected render(pins: ReadonlyMap<number, Wire>): TextEdit[] {
    const { wiring, design } = this.circuit;
    const [{ text }] = design.sources.files;
    const insertion = (start: number, lines: string[]): TextEdit[] =>
      lines.length > 0
        ? [{ start, end: start, text: lines.map((line) => `\n${line}`).join('') }]
        : [];
    const afterLast = (direction: 'input' | 'output'): TextEdit[] => {
      const port =
        design.top.ports.findLast((known) => known.direction === direction) ?? design.top.ports[0];
      const ending = /[\r\n]|$/g;
      ending.lastIndex = port.span.end;
      return insertion(ending.exec(text)?.index as number, this.ports[direction]);
    };
    return [
      ...[...pins].map(([terminal, wire]) => ({
        ...wiring.terminalSpan(terminal),
        text: wire.text,
      })),
      ...afterLast('input'),
      ...afterLast('output'),
      ...this.replacements,
      // The last line may itself be removed, so new gates go after every replacement.
      ...insertion(
        this.replacements.reduce((last, { end }) => Math.max(last, end), text.trimEnd().length),
        this.gates.length > 0 ? ['', `# ${this.heading}`, ...this.gates] : [],
      ),
    ];
  }

  private wire(text: string): Wire {
    return { scope: this.top, text };
  }

  private newName(wanted: string): string {
    const base = wanted.replace(/[\s(),=#]/g, '_');
    let name = base;
    for (let suffix = 1; this.names.has(name) || this.top.module.signals.has(name); suffix++)
      name = `${base}_${suffix}`;
    this.names.add(name);
    return name;
  }

  /** A multiplexer is written as gates, since tools disagree on the pins of `MUX`. */
  private write(output: string, kind: GateKind, inputs: readonly Wire[]): void {
    if (kind !== 'mux')
      return void this.gates.push(
        gateText(
          output,
          kind,
          inputs.map(({ text }) => text),
        ),
      );
    const [select, whenZero, whenOne] = inputs;
    const inverse = this.gate(this.top, 'not', [select], `${select.text}_n`);
    const terms = [
      [inverse, whenZero],
      [select, whenOne],
    ].map((pair, side) => this.addGate(this.top, 'and', pair, `${output}_${side}`));
    this.write(output, 'or', terms);
  }
}
