import type { Circuit } from '../../circuit/circuit';
import type { PlacedCell, Scope } from '../../circuit/hierarchy';
import { type Cell, type Instance, type Module, noNet, type Signal } from '../../netlist/design';
import type { Logic } from '../../netlist/logic';
import { verilogName } from '../../netlist/verilog/lexer';
import { netText } from '../../netlist/verilog/spelling';
import { CellChoice, type ChosenCell } from './cell-choice';
import { deliberateMark } from './deliberate';
import { fixedTextGuard } from './fixed-text';
import { type GateStatement, gateStatement } from './gate-statements';
import {
  applyEdits,
  Editor,
  type GateKind,
  primitiveFor,
  type TextEdit,
  type Wire,
} from './editor';
import { type InstanceChange, ModuleChanges } from './module-changes';
import { undeclared } from './removal';
import { logicText } from './verilog-text';

const lockUpLatch = `module stuckat_latch (input G, D, output reg Q);
  always @* if (G) Q <= D;
endmodule`;

/** Edits Verilog in place. Wires cross the hierarchy through new ports, and instances that come to differ get copies of their module. */
export class VerilogEditor extends Editor {
  readonly choice: CellChoice;
  private readonly changes = new Map<Scope, ModuleChanges>();
  private readonly parents = new Map<Scope, { scope: Scope; instance: Instance }>();
  /** By name: the modules to write after the top. */
  private readonly helpers = new Map<string, string>();

  private readonly statements = new Map<Module, Map<Cell, GateStatement | undefined>>();
  private readonly localNets = new Map<Scope, Map<number, number>>();

  /** `purpose` starts the names of ports that carry a wire through a module, and ends those of copied modules. */
  constructor(
    circuit: Circuit,
    private readonly purpose = 'scan',
  ) {
    super(circuit);
    this.choice = new CellChoice(circuit);
    const { scopes } = circuit.wiring.hierarchy;
    for (const scope of scopes)
      for (const instance of scope.module.instances)
        this.parents.set(scopes[this.parents.size + 1], { scope, instance });
  }

  in(scope: Scope): ModuleChanges {
    if (!this.changes.has(scope))
      this.changes.set(scope, new ModuleChanges(scope, this.circuit.design.sources));
    return this.changes.get(scope) as ModuleChanges;
  }

  changeOf({ scope, cell }: PlacedCell): InstanceChange {
    return this.in(scope).of(cell);
  }

  /** Writes a module after the top, unless the design has one of this name. */
  addModule(name: string, text: string): void {
    const { files } = this.circuit.design.sources;
    if (!this.helpers.has(name))
      this.helpers.set(
        name,
        files.some((file) => file.text.includes(`module ${name} `)) ? '' : text,
      );
  }

  /** The top module's ports that have been added. */
  get newPorts(): ModuleChanges['ports'] {
    return this.in(this.top).ports;
  }

  output(name: string, wire: Wire): void {
    this.checkNewPort(name);
    const top = this.in(this.top);
    top.ports.push(['output', top.claim(name)]);
    top.statements.push(`assign ${verilogName(name)} = ${this.reach(wire, this.top).text};`);
  }

  interpose(terminal: number, kind: GateKind, inputs: (own: Wire) => Wire[]): void {
    const { scope, text } = this.pin(terminal);
    const own = { scope, text: this.in(scope).newWire(`${text}_core`) };
    this.setPin(terminal, own);
    this.count(kind);
    this.write(
      scope,
      text,
      kind,
      inputs(own).map((wire) => this.reach(wire, scope)),
    );
  }

  /** Adds a lock-up latch that is transparent while `clock` is at `level`. */
  latch(scope: Scope, data: Wire, clock: Wire, level: number, name: string): Wire {
    const changes = this.in(scope);
    const fitting = this.choice.latch(level === 0);
    const cell = fitting ?? this.choice.latch(level !== 0);
    const isOpenLow = cell !== undefined && (cell === fitting) === (level === 0);
    const enable =
      isOpenLow === (level === 0) ? clock : this.gate(scope, 'not', [clock], `${name}_enable`);
    const output = changes.newWire(name);
    const texts = [output, ...[data, enable].map((wire) => this.reach(wire, scope).text)];
    this.count('latch');
    if (cell) this.place(scope, cell, texts);
    else {
      this.addModule('stuckat_latch', lockUpLatch);
      changes.statements.push(
        `stuckat_latch ${changes.newName(`${output}_cell`)} (.Q(${output}), .D(${texts[1]}), .G(${texts[2]}));`,
      );
    }
    return { scope, text: output };
  }

  reach(wire: Wire, scope: Scope): Wire {
    if (wire.scope === scope) return wire;
    const line = (from: Scope): Scope[] =>
      from === this.top ? [from] : [from, ...line(this.parents.get(from)?.scope as Scope)];
    const goesDown = line(scope).includes(wire.scope);
    const inner = goesDown ? scope : wire.scope;
    const { scope: outer, instance } = this.parents.get(inner) as {
      scope: Scope;
      instance: Instance;
    };
    const source = goesDown ? this.reach(wire, outer) : wire;
    const crossed = this.once(JSON.stringify([inner.path, goesDown, source.text]), () => {
      // Global test signals keep their names on the way down. Others get a generic name, so that
      // instances of one module stay identical.
      const isGlobal =
        goesDown && wire.scope === this.top && /^\\?(scan_(en|clock)|test_)/.test(wire.text);
      const port = this.in(inner).newName(
        isGlobal ? wire.text : `${this.purpose}_${goesDown ? 'in' : 'out'}`,
      );
      this.in(inner).ports.push([goesDown ? 'input' : 'output', port]);
      const outside = goesDown ? source.text : this.in(outer).newWire(`${instance.name}_${port}`);
      this.in(outer).of(instance).added.push([port, outside]);
      if (!goesDown) this.in(inner).statements.push(`assign ${port} = ${source.text};`);
      return goesDown ? { scope: inner, text: port } : { scope: outer, text: outside };
    });
    return goesDown ? crossed : this.reach(crossed, scope);
  }

  wireOf(net: number, scope: Scope): Wire {
    const { hierarchy } = this.circuit.wiring;
    if (!this.localNets.has(scope)) {
      const locals = [...scope.module.netSignal.keys()].reverse();
      this.localNets.set(scope, new Map(locals.map((own) => [hierarchy.netIn(scope, own), own])));
    }
    const local = this.localNets.get(scope)?.get(net);
    const home = local === undefined ? hierarchy.homeOf(net) : { scope, net: local };
    return this.reach({ scope: home.scope, text: this.in(home.scope).bitText(home.net) }, scope);
  }

  canRewrite(placed: PlacedCell): boolean {
    return this.statementOf(placed) !== undefined;
  }

  remove(placed: PlacedCell): void {
    this.in(placed.scope).replacements.push((this.statementOf(placed) as GateStatement).removal);
  }

  /** Takes wires that nothing mentions any more out of their declarations. */
  undeclare(scope: Scope, signals: readonly Signal[]): void {
    for (const edit of undeclared(this.circuit.design.sources, signals))
      this.in(scope).replacements.push(edit);
  }

  protected replace(placed: PlacedCell, text: string): void {
    const { body } = this.statementOf(placed) as GateStatement;
    this.in(placed.scope).replacements.push({ ...body, text });
  }

  protected append(scope: Scope, statement: string, reason?: string): void {
    this.in(scope).statements.push(
      `${statement};${reason ? ` // ${deliberateMark}: ${reason}` : ''}`,
    );
  }

  protected newNet(scope: Scope, name: string): Wire {
    return { scope, text: this.in(scope).newWire(name) };
  }

  /** A gate that is written anew stays what it was: an assignment, a primitive or a library cell. */
  protected statement(
    { scope, text: output }: Wire,
    logic: Logic,
    input: (pin: number) => string,
    old?: Cell,
  ): string | undefined {
    if (old?.type.origin === 'expression')
      return logicText(logic, input).replace(/^\((.*)\)$/s, '$1');
    const usesLibrary = old?.type.origin !== 'primitive' && this.choice.cells.length > 0;
    const match = usesLibrary ? this.choice.cellFor(logic) : undefined;
    if (match) {
      const { cell, inputs } = match;
      return this.instanceText(scope, cell, [output, ...inputs.map(input)], old?.name);
    }
    const label = old ? this.statementOf({ scope, cell: old })?.label : ' ';
    if (logic.kind === 'constant') return `assign ${output} = ${logicText(logic, input)}`;
    const gate = primitiveFor(logic);
    if (
      !gate ||
      (usesLibrary &&
        gate.pins.length > (gate.name.startsWith('n') || gate.name === 'xnor' ? 1 : 2))
    )
      return undefined;
    return `${gate.name}${label}(${[output, ...gate.pins.map(input)].join(', ')})`;
  }

  private statementOf({ scope: { module }, cell }: PlacedCell): GateStatement | undefined {
    const { sources, fileCount } = this.circuit.design;
    let known = this.statements.get(module);
    if (!known) {
      this.statements.set(module, (known = new Map()));
      // The elements of an array, and the bits of an assignment, follow each other.
      for (const [index, one] of module.cells.entries())
        if (one.start === module.cells[index + 1]?.start)
          known.set(one, undefined).set(module.cells[index + 1], undefined);
    }
    if (!known.has(cell)) {
      const isOwn = sources.files.indexOf(sources.fileAt(cell.start)) < fileCount;
      known.set(cell, isOwn ? gateStatement(sources, module, cell) : undefined);
    }
    return known.get(cell);
  }

  protected portWire(name: string): Wire {
    const { module } = this.top;
    const net = module.netSignal.findIndex((_, local) => module.netName(local) === name);
    return { scope: this.top, text: netText(module, net) as string };
  }

  protected addPort(name: string): Wire {
    this.checkNewPort(name);
    this.in(this.top).ports.push(['input', this.in(this.top).claim(name)]);
    return { scope: this.top, text: verilogName(name) };
  }

  protected addGate(scope: Scope, kind: GateKind, inputs: readonly Wire[], name: string): Wire {
    const text = this.in(scope).newWire(name);
    this.write(scope, text, kind, inputs);
    return { scope, text };
  }

  protected writtenPin(terminal: number): Wire {
    const { scope, cell } = this.circuit.wiring.hierarchy.cellAt(terminal);
    const net = scope.module.pinNet[terminal - scope.pinBase];
    if (net !== noNet) return { scope, text: this.in(scope).bitText(net) };
    if (!this.circuit.wiring.drives[terminal]) return { scope, text: "1'bx" };
    const wire = { scope, text: this.in(scope).newWire(`${cell.name}_q`) };
    this.setPin(terminal, wire);
    return wire;
  }

  protected render(pins: ReadonlyMap<number, Wire>): TextEdit[] {
    const { design, wiring } = this.circuit;
    for (const [terminal, { text }] of pins) {
      const placed = wiring.hierarchy.cellAt(terminal);
      this.changeOf(placed).pins.set(placed.pin, text);
    }
    // Instances are grouped by their module's text. Reversed, each module precedes its users.
    const uses = new Map<number, Scope[]>();
    for (const scope of wiring.hierarchy.scopes) {
      const known = uses.get(scope.module.span.start) ?? [];
      known.push(scope);
      uses.delete(scope.module.span.start);
      uses.set(scope.module.span.start, known);
    }
    const checkEdits = fixedTextGuard(design);
    const edits = [...uses.values()]
      .reverse()
      .flatMap((scopes) => this.moduleEdits(scopes, checkEdits));
    const text = [...this.helpers.values()]
      .filter(Boolean)
      .map((module) => `\n\n${module}`)
      .join('');
    return text
      ? [...edits, { start: design.top.span.end, end: design.top.span.end, text }]
      : edits;
  }

  private moduleEdits(
    scopes: readonly Scope[],
    checkEdits: (edits: readonly TextEdit[]) => void,
  ): TextEdit[] {
    const { sources } = this.circuit.design;
    const { name, nameSpan, span } = scopes[0].module;
    const versions = new Map<string, { edits: TextEdit[]; users: Scope[] }>();
    // An instance that stays as it is keeps the module's name.
    for (const scope of scopes.toSorted(
      (a, b) => Number(this.changes.has(a)) - Number(this.changes.has(b)),
    )) {
      const edits = this.changes.get(scope)?.edits(this.heading) ?? [];
      checkEdits(edits);
      const key = scopes.length > 1 ? JSON.stringify(edits) : '';
      if (!versions.has(key)) versions.set(key, { edits, users: [] });
      versions.get(key)?.users.push(scope);
    }
    const [inPlace, ...others] = versions.values();
    let suffix = 0;
    const copies = others.map(({ edits, users }) => {
      let copy: string;
      do copy = `${name}_${this.purpose}${++suffix}`;
      while (sources.files.some(({ text }) => text.includes(copy)));
      for (const user of users) {
        const { scope, instance } = this.parents.get(user) as { scope: Scope; instance: Instance };
        this.in(scope).of(instance).type = copy;
      }
      const renaming = { start: nameSpan.start, end: nameSpan.end, text: verilogName(copy) };
      return {
        start: span.end,
        end: span.end,
        text: `\n\n${applyEdits(sources.textOf(span), [renaming, ...edits], span.start)}`,
      };
    });
    return [...inPlace.edits, ...copies];
  }

  private write(scope: Scope, output: string, kind: GateKind, inputs: readonly Wire[]): void {
    const texts = inputs.map(({ text }) => text);
    const cell = this.choice.gate(kind);
    if (cell) return this.place(scope, cell, [output, ...texts]);
    const [select, whenZero, whenOne] = texts;
    if (kind === 'mux' && this.choice.gate('and') && this.choice.gate('or')) {
      const terms = [
        [this.gate(scope, 'not', [inputs[0]], `${select}_n`), inputs[1]],
        [inputs[0], inputs[2]],
      ];
      return this.write(
        scope,
        output,
        'or',
        terms.map((pair, side) => this.addGate(scope, 'and', pair, `${output}_${side}`)),
      );
    }
    this.in(scope).statements.push(
      kind === 'mux'
        ? `assign ${output} = ${select} ? ${whenOne} : ${whenZero};`
        : `${kind} (${[output, ...texts].join(', ')});`,
    );
  }

  private place(scope: Scope, cell: ChosenCell, texts: readonly string[]): void {
    this.append(scope, this.instanceText(scope, cell, texts));
  }

  private instanceText(
    scope: Scope,
    { type, pins }: ChosenCell,
    texts: readonly string[],
    name?: string,
  ): string {
    const changes = this.in(scope);
    const list = [
      ...pins.map((pin, index) => `.${verilogName(pin)}(${texts[index]})`),
      ...changes.supplies,
    ];
    const label = name ? verilogName(name) : changes.newName(`${texts[0]}_cell`);
    return `${verilogName(type.name)} ${label} (${list.join(', ')})`;
  }
}
