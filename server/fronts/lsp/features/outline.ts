import { type DocumentSymbol, SymbolKind } from 'vscode-languageserver';
import type { Module } from '../../../netlist/design';
import { hasModules } from '../../../netlist/format';
import type { Span } from '../../../netlist/source';
import type { Snapshot } from '../documents/snapshot';

/** Ports, flops and instances always show. Gates do only while an outline of them is of any use. */
const mostGates = 2000;

export function outline(snapshot: Snapshot): DocumentSymbol[] {
  const { design } = snapshot.analysis;
  if (!hasModules(design.format)) return partsOf(snapshot, design.top);
  const modules = new Map(
    design.modules
      .filter(({ span }) => snapshot.file.holds(span.start))
      .map((module) => [module.name, module]),
  );
  return [...modules.values()]
    .sort((a, b) => a.span.start - b.span.start)
    .map((module) => ({
      name: module.name,
      detail: module === design.top ? 'top' : '',
      kind: SymbolKind.Module,
      range: snapshot.rangeOf(module.span),
      selectionRange: snapshot.rangeOf(module.nameSpan),
      children: partsOf(snapshot, module),
    }));
}

function partsOf(snapshot: Snapshot, module: Module): DocumentSymbol[] {
  const symbols: DocumentSymbol[] = [];
  const add = (name: string, detail: string, kind: SymbolKind, span: Span): void => {
    const range = snapshot.rangeOf(span);
    if (snapshot.file.holds(span.start))
      symbols.push({ name, detail, kind, range, selectionRange: range });
  };
  for (const { signal, direction, span } of module.ports)
    add(signal.name, direction, SymbolKind.Interface, span);
  for (const instance of module.instances)
    add(instance.name, instance.module.name, SymbolKind.Class, instance);
  for (const cell of module.cells) {
    const output = module.pinNet[cell.firstPin + (cell.type.outputs[0]?.pin ?? 0)];
    const name = cell.name || (module.netSignal[output] && module.netName(output));
    if (!name || (!cell.type.storage && module.cells.length > mostGates)) continue;
    add(name, cell.type.name, cell.type.storage ? SymbolKind.Field : SymbolKind.Operator, cell);
  }
  return symbols;
}
