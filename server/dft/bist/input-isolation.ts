import type { Circuit } from '../../circuit/circuit';
import { membersOf } from '../../base/groups';
import { refusalAt, type Editor, type Wire } from '../edit/editor';
import { editorFor } from '../edit/editors';
import { VerilogEditor } from '../edit/verilog-editor';
import { tokensOf } from '../edit/verilog-text';
import { netsOf } from '../../netlist/design';
import { portWires } from './hardware';

/** What the design reads in place of its input ports while `select` is 1. Wires are those of the top, as it writes them. */
export interface InputIsolation {
  readonly select: string;
  /** By port: a wire or a level. */
  readonly sources: ReadonlyMap<string, string | number>;
}

const declaring = new Set(['module', 'input', 'inout', 'wire', 'tri', 'specify']);
const endings: Record<string, readonly string[]> = {
  specify: ['endspecify'],
  module: [';'],
  copy: [';', ','],
};

/** Puts a gate between each port and all that reads it. */
export function isolateInputs(circuit: Circuit, { select, sources }: InputIsolation): Editor {
  const editor = editorFor(circuit);
  const { top: scope } = editor;
  const ports = portWires(editor);
  const control = { scope, text: select };
  const inner = new Map<string, Wire>();
  for (const [name, source] of sources) {
    const port = ports.get(name) as Wire;
    inner.set(
      name,
      typeof source === 'number'
        ? editor.forced(port, control, source, `${name}_core`)
        : editor.gate(scope, 'mux', [control, port, { scope, text: source }], `${name}_core`),
    );
  }
  if (editor instanceof VerilogEditor) renameUses(editor, ports, inner);
  const { wiring } = circuit;
  for (const { name, terminal } of editor instanceof VerilogEditor ? [] : circuit.inputRoles.keys())
    for (const reader of membersOf(wiring.readers, wiring.net[terminal]))
      if (inner.has(name) && !wiring.portAt(reader)) editor.setPin(reader, inner.get(name) as Wire);
  return editor;
}

/**
 * Uses are found by name instead of by pin, since a port may be read as a bus, in an expression or
 * by an instance.
 */
function renameUses(
  editor: VerilogEditor,
  ports: ReadonlyMap<string, Wire>,
  inner: ReadonlyMap<string, Wire>,
): void {
  const { design, wiring } = editor.circuit;
  const { top, sources } = design;
  const { hierarchy } = wiring;
  const changes = editor.in(editor.top);
  const renamed = new Map<string, string>();
  for (const { signal } of top.ports) {
    const bits = Array.from(netsOf(signal), (net) => top.netName(net));
    if (!bits.some((bit) => inner.has(bit))) continue;
    if (signal.spelling !== undefined)
      throw refusalAt(
        sources,
        signal,
        `The port ${signal.name} is an expression, so self-test cannot take it over. Declare it as a plain port.`,
      );
    const texts = bits.map((bit) => ((inner.get(bit) ?? ports.get(bit)) as Wire).text);
    const { name, range } = signal;
    renamed.set(name, range ? changes.newName(`${name}_core`) : texts[0]);
    if (!range) continue;
    changes.declarations.push(`wire [${range.left}:${range.right}] ${renamed.get(name)};`);
    changes.statements.push(`assign ${renamed.get(name)} = {${texts.join(', ')}};`);
  }
  const followers = new Set<string>();
  for (const { signal } of top.ports.filter(({ isFollower }) => isFollower)) {
    followers.add(signal.name);
    const leader = inner.get(wiring.netName(hierarchy.netIn(hierarchy.scopes[0], signal.firstNet)));
    if (leader) renamed.set(signal.name, leader.text);
  }
  let within: string | undefined;
  tokensOf(sources, top.span).forEach(({ kind, text, start, end }, at, tokens) => {
    const next = tokens[at + 1];
    // An assignment that joins two inputs into one wire stays before the isolation gate.
    if (kind === 'name' && followers.has(text) && next?.text === '=') within = 'copy';
    if (kind === 'keyword' && declaring.has(text)) within ??= text;
    if (kind !== 'name' && (endings[within ?? ''] ?? [';', '=']).includes(text)) within = undefined;
    // A name after a dot is a pin, and a name before another name or a bracket is a module.
    const isNet =
      tokens[at - 1]?.text !== '.' && next?.kind !== 'name' && !/^[(#]$/.test(next?.text);
    if (kind === 'name' && !within && isNet && renamed.has(text))
      changes.replacements.push({ start, end, text: renamed.get(text) as string });
  });
}
