import type { Scope } from '../../circuit/hierarchy';
import type { Instance, Port } from '../../netlist/design';
import { type Token, verilogName } from '../../netlist/verilog/lexer';
import type { Wire } from './editor';
import type { VerilogEditor } from './verilog-editor';
import { lastListOf, tokensOf } from './verilog-text';

/** The entries of a bracket list, split at its own commas. */
function entriesOf(tokens: readonly Token[]): Token[][] {
  const entries: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    const symbol = token.kind === 'symbol' ? token.text : ' ';
    depth += Number('({['.includes(symbol)) - Number(')}]'.includes(symbol));
    if (symbol === ',' && depth === 0) entries.push([]);
    else entries[entries.length - 1].push(token);
  }
  return entries;
}

/** Whether the instance has a list of connections to itself, written out in full. */
export function canRewire({ circuit }: VerilogEditor, scope: Scope, instance: Instance): boolean {
  const list = lastListOf(tokensOf(circuit.design.sources, instance));
  if (!list || list.tokens.some(({ kind }) => kind === 'directive')) return false;
  const entries = entriesOf(list.tokens);
  return (
    scope.module.instances.every((other) => other === instance || other.start !== instance.start) &&
    entries.every(({ length }) => length > 0) &&
    (list.isNamed || entries.length === instance.module.ports.length)
  );
}

/** Connects an output of an instance to a new wire, and returns its bits, leftmost first. What it drove is left without a driver. */
export function rewire(
  editor: VerilogEditor,
  scope: Scope,
  instance: Instance,
  port: Port,
): Wire[] {
  const changes = editor.in(scope);
  const { name, width } = port.signal;
  const wire = changes.newName(`${instance.name}_${name}`);
  changes.declarations.push(`wire ${width > 1 ? `[${width - 1}:0] ` : ''}${wire};`);
  const list = lastListOf(tokensOf(editor.circuit.design.sources, instance));
  const entries = entriesOf(list?.tokens ?? []);
  const entry = list?.isNamed
    ? entries.find((tokens) => tokens[1]?.text === name)
    : entries[instance.module.ports.indexOf(port)];
  if (!entry) changes.of(instance).added.push([name, wire]);
  else {
    const [start, end] = [entry[0].start, entry[entry.length - 1].end];
    const text = list?.isNamed ? `.${verilogName(name)}(${wire})` : wire;
    changes.replacements.push({ start, end, text });
    // A net that this connection declared implicitly now needs a declaration of its own.
    for (const signal of scope.module.signals.values())
      if (signal.start >= start && signal.start < end)
        changes.declarations.push(`wire ${verilogName(signal.name)};`);
  }
  return Array.from({ length: width }, (_, bit) => ({
    scope,
    text: width > 1 ? `${wire}[${width - 1 - bit}]` : wire,
  }));
}
