import {
  type CompletionItem,
  CompletionItemKind,
  type CompletionList,
  type Position,
} from 'vscode-languageserver';
import { benchGateNames } from '../../../netlist/bench/gates';
import { levelGateNames } from '../../../netlist/bench/levels';
import { gateFunctions } from '../../../netlist/cell-type';
import { isEditable } from '../../../netlist/format';
import { verilogName } from '../../../netlist/verilog/lexer';
import type { Snapshot } from '../documents/snapshot';

const mostNets = 500;
const verilogWords = [
  'input',
  'output',
  'wire',
  'assign',
  ...[...gateFunctions.keys()].map((gate) => gate.toLowerCase()),
];

export function completions(snapshot: Snapshot, position: Position): CompletionList {
  const { file } = snapshot;
  const { format, modules, top, radix } = snapshot.analysis.design;
  if (!isEditable(format)) return { isIncomplete: false, items: [] };
  const at = file.positionAt(position);
  const line = snapshot.analysis.design.sources.textOf({
    start: Math.max(at - 400, file.positionAt({ line: position.line, character: 0 })),
    end: at,
  });
  const typed = line.split(format === 'bench' ? /[\s(),=]/ : /[^\w$]/).at(-1) as string;
  const before = line.slice(0, line.length - typed.length).trim();
  if (before.includes(format === 'bench' ? '#' : '//')) return { isIncomplete: false, items: [] };
  const range = { start: file.lineColumnAt(at - typed.length), end: position };
  const item = (label: string, kind: CompletionItemKind, newText = label): CompletionItem => ({
    label,
    kind,
    textEdit: { range, newText },
  });
  const keywords = (words: readonly string[]): CompletionItem[] =>
    words.map((word) => item(word, CompletionItemKind.Keyword));

  if (format === 'bench' && before.endsWith('='))
    return { isIncomplete: false, items: keywords(radix ? levelGateNames : benchGateNames) };
  if (format === 'verilog' && (before === '' || before.endsWith(';'))) {
    const types = [...new Set(modules.map(({ name }) => name))].map((name) =>
      item(name, CompletionItemKind.Module, verilogName(name)),
    );
    return { isIncomplete: true, items: [...keywords(verilogWords), ...types, ...nets()] };
  }
  return {
    isIncomplete: true,
    items: [...(before === '' ? keywords(['INPUT', 'OUTPUT']) : []), ...nets()],
  };

  function nets(): CompletionItem[] {
    const module = modules.find(({ span }) => span.start <= at && at <= span.end) ?? top;
    const wanted = typed.toLowerCase();
    const items: CompletionItem[] = [];
    for (const { name, start, end } of module.signals.values()) {
      const isBeingTyped = start <= at && at <= end;
      if (isBeingTyped || !name.toLowerCase().includes(wanted)) continue;
      if (
        items.push(
          item(name, CompletionItemKind.Variable, format === 'verilog' ? verilogName(name) : name),
        ) >= mostNets
      )
        break;
    }
    return items;
  }
}
