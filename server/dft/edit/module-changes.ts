import type { Scope } from '../../circuit/hierarchy';
import { type Cell, type Instance, noNet } from '../../netlist/design';
import type { Sources, Span } from '../../netlist/source';
import { verilogName } from '../../netlist/verilog/lexer';
import { netText } from '../../netlist/verilog/spelling';
import { insideCell, refusalAt, type TextEdit } from './editor';
import {
  type BracketList,
  eventSpans,
  indentAt,
  lastListOf,
  logicText,
  partsOfAlways,
  suppliesIn,
  tokensOf,
} from './verilog-text';

/** What happens to one instance of a cell or a module. */
export interface InstanceChange {
  type?: string;
  /** By the pin's index: its new connection. */
  readonly pins: Map<number, string>;
  /** Connections to pins that the old type lacks. */
  readonly added: [pin: string, text: string][];
  /** The instance is written anew, with `added` for its only pins. */
  isReplaced?: boolean;
  /**
   * For a bit of an `always` block: while `condition` holds, it takes `value`, or holds if there is
   * none.
   */
  override?: readonly [condition: string, value: string | undefined];
}

const insertion = (start: number, text: string): TextEdit => ({ start, end: start, text });
const connections = (pairs: readonly (readonly [string, string])[]): string[] =>
  pairs.map(([pin, text]) => `.${verilogName(pin)}(${text})`);

/** The changes to one instance of a module, and the text edits that make them. */
export class ModuleChanges {
  readonly ports: [direction: 'input' | 'output', name: string][] = [];
  readonly declarations: string[] = [];
  readonly statements: string[] = [];
  readonly replacements: TextEdit[] = [];
  private readonly instances = new Map<Cell | Instance, InstanceChange>();
  private readonly names: Set<string>;
  private unnamed: Map<number, Cell> | undefined;
  private knownSupplies: string[] | undefined;

  constructor(
    private readonly scope: Scope,
    private readonly sources: Sources,
  ) {
    const { signals, cells, instances } = scope.module;
    this.names = new Set([
      ...signals.keys(),
      ...[...cells, ...instances].map(({ name }) => name.replace(/\[\d+\]$/, '')),
    ]);
  }

  /** Reserves an unused plain identifier that resembles `wanted`. */
  newName(wanted: string): string {
    const base =
      wanted
        .replace(/^1'b./, 'tie')
        .replace(/[^\w$]+/g, '_')
        .replace(/^[\d$_]+(?=.)/, (start) => (/^_+$/.test(start) ? start : `n${start}`))
        .replace(/_+(?=_[a-z]|$)/g, '') || 'n';
    let name = base;
    for (let suffix = 1; this.names.has(name) || verilogName(name) !== name; suffix++)
      name = `${base}_${suffix}`;
    return this.claim(name);
  }

  claim(name: string): string {
    this.names.add(name);
    return name;
  }

  newWire(wanted: string): string {
    const name = this.newName(wanted);
    this.declarations.push(`wire ${name};`);
    return name;
  }

  of(instance: Cell | Instance): InstanceChange {
    if (!this.instances.has(instance)) this.instances.set(instance, { pins: new Map(), added: [] });
    return this.instances.get(instance) as InstanceChange;
  }

  /** New library cells get the supplies that the module's own are connected to. */
  get supplies(): string[] {
    const sample = this.scope.module.cells.find(({ type }) => type.origin === 'library');
    return (this.knownSupplies ??= sample ? suppliesIn(this.sources, this.listOf(sample)) : []);
  }

  /** Whether the instance has a statement to itself, so that its type can change. */
  standsAlone(instance: Cell | Instance): boolean {
    const typeName = 'type' in instance ? instance.type.name : instance.module.name;
    const [first] = tokensOf(this.sources, instance, () => true);
    const [after] = tokensOf(
      this.sources,
      { start: instance.end, end: instance.end + 1000 },
      () => true,
    );
    return first.text === typeName && after?.text === ';';
  }

  edits(heading: string): TextEdit[] {
    const { module } = this.scope;
    const statements = new Map(
      [...this.instances.keys()].map(({ start }): [number, (Cell | Instance)[]] => [start, []]),
    );
    for (const part of [...module.cells, ...module.instances])
      statements.get(part.start)?.push(part);
    const edits = [...statements.values()].flatMap((parts) => {
      const [first] = parts;
      if ('type' in first && first.type.origin === 'expression')
        return this.expressionEdits(parts as Cell[]);
      if ('type' in first && first.type.origin === 'primitive' && !first.type.storage)
        return this.pinEdits(parts as Cell[]);
      const hasBus = 'type' in first && first.type.pins.some(({ bus }) => bus);
      return parts.length > 1 || hasBus || this.of(first).isReplaced
        ? [this.rewritten(parts)]
        : this.instanceEdits(first);
    });
    return [...this.frameEdits(heading), ...edits, ...this.replacements].sort(
      (a, b) => a.start - b.start || a.end - b.end,
    );
  }

  private refusal(span: Span, message: string): Error {
    return refusalAt(this.sources, span, message);
  }

  private listOf(instance: Span): BracketList {
    const list = lastListOf(tokensOf(this.sources, instance));
    if (list) return list;
    throw this.refusal(instance, 'This comes from a macro, so its text cannot be changed.');
  }

  /** New ports and wires after the header, and new logic before the end. */
  private frameEdits(heading: string): TextEdit[] {
    const { module } = this.scope;
    const header = tokensOf(
      this.sources,
      module.span,
      ({ kind, text }) => kind === 'symbol' && text === ';',
    );
    const indent = indentAt(
      this.sources,
      (
        module.cells.find(({ name }) => name) ??
        module.instances[0] ??
        module.cells[0] ??
        module.span
      ).start,
    );
    const lines = (texts: readonly string[]): string =>
      texts.map((text) => `\n${indent}${text}`).join('');
    const edits: TextEdit[] = [];
    const declarations = [...this.declarations];
    if (this.ports.length > 0) {
      const list = this.listOf({ start: module.span.start, end: header[header.length - 1].end });
      const words = new Set(
        list.tokens.flatMap(({ kind, text }) => (kind === 'keyword' ? [text] : [])),
      );
      const declared = this.ports.map(
        ([direction, name]) =>
          `${direction}${words.has('wire') ? ' wire' : ''} ${verilogName(name)}`,
      );
      const entries = words.size > 0 ? declared : this.ports.map(([, name]) => verilogName(name));
      const lastLine = list.tokens.findLast(({ startsLine }) => startsLine);
      const gap = lastLine ? `\n${indentAt(this.sources, lastLine.start)}` : ' ';
      edits.push(
        insertion(
          list.end,
          entries
            .map((entry, index) => (index + list.entries > 0 ? `,${gap}${entry}` : entry))
            .join(''),
        ),
      );
      if (words.size === 0) declarations.unshift(...declared.map((text) => `${text};`));
    }
    if (declarations.length > 0)
      edits.push(insertion(this.lineEndAfter(header[header.length - 1].end), lines(declarations)));
    if (this.statements.length > 0)
      edits.push(
        insertion(
          module.span.end - 'endmodule'.length,
          `${lines([`// ${heading}`, ...this.statements])}\n`,
        ),
      );
    return edits;
  }

  /** Moves a position past a comment that ends its line, so that the comment stays on that line. */
  private lineEndAfter(position: number): number {
    const rest = this.sources.textOf({ start: position, end: position + 1000 });
    return position + (/^[ \t]*\/\/[^\r\n]*(?=[\r\n])/.exec(rest)?.[0].length ?? 0);
  }

  private pinSpan({ firstPin }: Cell, pin: number): Span {
    const { pinStart, pinEnd } = this.scope.module;
    return { start: pinStart[firstPin + pin], end: pinEnd[firstPin + pin] };
  }

  private pinEdits(cells: readonly Cell[]): TextEdit[] {
    const { pinNet } = this.scope.module;
    const edits = new Map<number, TextEdit & { net: number }>();
    for (const cell of cells)
      for (const [pin, text] of this.of(cell).pins)
        edits.set(this.pinSpan(cell, pin).start, {
          ...this.pinSpan(cell, pin),
          text,
          net: pinNet[cell.firstPin + pin],
        });
    for (const cell of cells) {
      cell.type.pins.forEach((_, pin) => {
        const edit = edits.get(this.pinSpan(cell, pin).start);
        if (
          edit &&
          (edit.net !== pinNet[cell.firstPin + pin] ||
            (this.of(cell).pins.get(pin) ?? edit.text) !== edit.text)
        )
          throw this.refusal(
            edit,
            'This stands for several bits, and only one of them is to change. Write the bits one by one.',
          );
      });
    }
    return [...edits.values()].map(({ start, end, text }) => ({ start, end, text }));
  }

  private expressionEdits(cells: readonly Cell[]): TextEdit[] {
    const [block] = cells;
    const changes = cells.map((cell) => this.of(cell));
    if (changes.some(({ isReplaced }) => isReplaced))
      return [{ start: block.start, end: block.end, text: '' }];
    const edits = this.pinEdits(cells);
    if (!cells.some(({ type }) => type.storage)) return edits;
    const { events, clocked } = partsOfAlways(tokensOf(this.sources, block));
    const bare = (span: Span): string => this.sources.textOf(span).replace(/\s/g, '');
    for (const event of eventSpans(events)) {
      const same = edits.find((edit) => bare(edit) === bare(event));
      if (same && !edits.some(({ start }) => start === event.start))
        edits.push({ ...event, text: same.text });
    }
    const condition = changes.find(({ override }) => override)?.override?.[0];
    if (!condition) return edits;
    if (!clocked)
      throw this.refusal(block, 'This block has no branch for the clock edge to put scan into.');
    const { module } = this.scope;
    const steps = cells.flatMap((cell, index) => {
      const value = changes[index].override?.[1];
      return value === undefined
        ? []
        : [`${netText(module, module.pinNet[cell.firstPin])} <= ${value};`];
    });
    const indent = indentAt(this.sources, block.start);
    const branch =
      steps.length === 1
        ? steps[0]
        : `begin${steps.map((step) => `\n${indent}    ${step}`).join('')}\n${indent}  end`;
    return [...edits, insertion(clocked.start, `if (${condition}) ${branch}\n${indent}  else `)];
  }

  private instanceEdits(instance: Cell | Instance): TextEdit[] {
    const { type, pins, added } = this.of(instance);
    const list = this.listOf(instance);
    const [typeToken] = tokensOf(this.sources, instance, () => true);
    if (type && !this.standsAlone(instance))
      throw this.refusal(
        instance,
        `${instance.name} needs a changed type. Give it a statement of its own.`,
      );
    const edits = type
      ? [{ start: typeToken.start, end: typeToken.end, text: verilogName(type) }]
      : [];
    const appended = [...added];
    for (const [pin, text] of pins) {
      const cell = instance as Cell;
      const [span, name] = [this.pinSpan(cell, pin), cell.type.pins[pin].name];
      if (this.scope.module.pinNet[cell.firstPin + pin] !== noNet) edits.push({ ...span, text });
      else if (span.start <= instance.start) appended.push([name, text]);
      else
        edits.push(
          list.isNamed
            ? { ...span, text: connections([[name, text]])[0] }
            : insertion(span.start, text),
        );
    }
    if (appended.length === 0) return edits;
    const skipped = 'module' in instance ? instance.module.ports.length - list.entries : 0;
    const entries = list.isNamed
      ? connections(appended)
      : [...Array<string>(skipped).fill(''), ...appended.map(([, text]) => text)];
    const lastLine = list.tokens.findLast(({ startsLine }) => startsLine);
    const gap = lastLine ? `\n${indentAt(this.sources, lastLine.start)}` : ' ';
    return [
      ...edits,
      insertion(
        list.end,
        entries
          .map((entry, index) => (index + list.entries > 0 ? `,${gap}${entry}` : entry))
          .join(''),
      ),
    ];
  }

  /** The elements of an array become instances of their own, under the names that they had. */
  private rewritten(parts: readonly (Cell | Instance)[]): TextEdit {
    const [first] = parts;
    const tokens = tokensOf(this.sources, first);
    if (!this.standsAlone(first) || (!this.of(first).isReplaced && tokens[1].text === '#'))
      throw this.refusal(
        first,
        `${first.name} must be written anew. Give it a statement of its own, without parameters.`,
      );
    const wholes = parts.filter((part) => !('type' in part && part.type.part?.index));
    const texts = wholes.map((part) => {
      const { type, added, isReplaced } = this.of(part);
      const bit = (net: number): string => (net === noNet ? '' : this.bitText(net));
      const kept = (): [string, string][] =>
        'type' in part
          ? this.connectionsOf(parts.filter(({ name }) => name === part.name) as Cell[])
          : part.module.ports.map(({ signal: { name, firstNet, width } }) => {
              const bits = part.bindings.flatMap((net, at) =>
                at % 2 === 0 && net >= firstNet && net < firstNet + width
                  ? [bit(part.bindings[at + 1])]
                  : [],
              );
              return [name, bits.length > 1 ? `{${bits.reverse().join(', ')}}` : (bits[0] ?? '')];
            });
      const list = isReplaced
        ? connections(added)
        : [
            ...connections([...kept(), ...added]),
            ...('type' in part ? suppliesIn(this.sources, this.listOf(part)) : []),
          ];
      return `${verilogName(type ?? tokens[0].text)} ${verilogName(part.name || this.newName('scan_cell'))} (${list.join(', ')})`;
    });
    return {
      start: first.start,
      end: first.end,
      text: texts.join(`;\n${indentAt(this.sources, first.start)}`),
    };
  }

  /** The connections of one instance, which is several cells if it stores several bits. */
  private connectionsOf(cells: readonly Cell[]): [string, string][] {
    const ports = new Map<string, string[]>();
    for (const cell of cells) {
      cell.type.pins.forEach(({ name, bus, direction, isInner, isTwin }, pin) => {
        if (isInner ?? isTwin) return;
        const net = this.scope.module.pinNet[cell.firstPin + pin];
        // A concatenation cannot leave a bit open.
        const open = (): string =>
          !bus ? '' : direction === 'input' ? "1'bz" : this.newWire(`${cell.name}_${name}`);
        const bits = ports.get(bus?.name ?? name) ?? [];
        bits[bus?.offset ?? 0] =
          this.of(cell).pins.get(pin) ?? (net === noNet ? open() : this.bitText(net));
        ports.set(bus?.name ?? name, bits);
      });
    }
    return Array.from(ports, ([name, bits]) => [
      name,
      bits.length > 1 ? `{${bits.reverse().join(', ')}}` : bits[0],
    ]);
  }

  /** A net by its name, or else the constant or the expression that makes it. */
  bitText(net: number): string {
    const { module } = this.scope;
    const named = netText(module, net);
    if (named) return named;
    this.unnamed ??= new Map(
      module.cells
        .filter(({ type }) => type.origin === 'expression' || type.part)
        .flatMap((cell) =>
          cell.type.outputs.map(({ pin }) => [module.pinNet[cell.firstPin + pin], cell] as const),
        ),
    );
    const cell = this.unnamed.get(net);
    if (cell?.type.part) throw this.refusal(cell, insideCell(cell));
    if (!cell || module.driverNets.has(net)) {
      const pin = module.pinNet.indexOf(net);
      throw this.refusal(
        pin < 0 ? module.nameSpan : { start: module.pinStart[pin], end: module.pinEnd[pin] },
        'The value at this pin is needed, and no net carries just that. Give the pin a wire of its own, and assign that to what it is connected to.',
      );
    }
    const { type, firstPin } = cell;
    return logicText(type.outputs[0].logic, (pin) => this.bitText(module.pinNet[firstPin + pin]));
  }
}
