import { type Range, type SemanticTokens, SemanticTokensBuilder } from 'vscode-languageserver';
import type { Signal } from '../../../netlist/design';
import { SourceFile } from '../../../netlist/source';
import { Lexer } from '../../../netlist/verilog/lexer';
import type { Snapshot } from '../documents/snapshot';

// Ports are parameters, and the outputs of flops are constants' colour: they hold for a whole cycle.
const tokenTypes = [
  'variable',
  'parameter',
  'enumMember',
  'keyword',
  'number',
  'comment',
  'type',
] as const;
type TokenType = (typeof tokenTypes)[number];

export const legend = { tokenTypes: [...tokenTypes], tokenModifiers: ['declaration'] };

interface Coloured {
  readonly start: number;
  readonly end: number;
  readonly type: TokenType;
  readonly declares?: boolean;
}

export function semanticTokens(
  snapshot: Snapshot,
  coloursVerilog: boolean,
  range?: Range,
): SemanticTokens {
  const { file } = snapshot;
  const { modules, format } = snapshot.analysis.design;
  const types = new Map<Signal | undefined, TokenType>();
  for (const module of modules) {
    for (const { type, firstPin } of module.cells) {
      if (type.storage)
        for (const { pin } of type.outputs)
          types.set(module.netSignal[module.pinNet[firstPin + pin]], 'enumMember');
    }
    for (const { signal } of module.ports) types.set(signal, 'parameter');
  }
  let tokens: Coloured[] = snapshot.mentionsIn(range).map(({ start, end, signal }) => ({
    start,
    end,
    type: types.get(signal) ?? 'variable',
    declares: start === signal.start,
  }));
  if (coloursVerilog && format === 'verilog')
    tokens = tokens.concat(verilogWords(snapshot, range)).sort((a, b) => a.start - b.start);

  const builder = new SemanticTokensBuilder();
  let covered = 0;
  for (const { start, end, type, declares } of tokens) {
    if (start < covered) continue;
    const { line, character } = file.lineColumnAt(start);
    builder.push(line, character, end - start, tokenTypes.indexOf(type), Number(declares ?? false));
    covered = end;
  }
  return builder.build();
}

/** What a grammar would colour. We bring none, since it would replace that of a Verilog extension. */
function verilogWords({ file, analysis }: Snapshot, range?: Range): Coloured[] {
  const { modules, sources } = analysis.design;
  const typeNames = new Set(modules.map(({ name }) => name));
  for (const { cells } of modules)
    for (const { type } of cells)
      if (type.origin !== 'primitive' && type.origin !== 'expression') typeNames.add(type.name);
  const start = range ? file.positionAt({ line: range.start.line, character: 0 }) : file.base;
  const end = range
    ? file.positionAt({ line: range.end.line + 1, character: 0 })
    : file.base + file.text.length;
  const lexer = new Lexer(new SourceFile(file.path, sources.textOf({ start, end }), start), []);
  const words: Coloured[] = [];
  for (let gap = start; ;) {
    const token = lexer.next();
    const gapEnd = token?.start ?? end;
    for (const line of gapEnd - gap > 1
      ? sources.textOf({ start: gap, end: gapEnd }).matchAll(/\S[^\r\n]*/g)
      : []) {
      words.push({
        start: gap + line.index,
        end: gap + line.index + line[0].length,
        type: 'comment',
      });
    }
    if (!token) return words;
    gap = token.end;
    const { kind, text } = token;
    const type =
      kind === 'keyword' || kind === 'directive'
        ? 'keyword'
        : kind === 'number'
          ? kind
          : kind === 'name' && typeNames.has(text)
            ? 'type'
            : undefined;
    if (type) words.push({ start: token.start, end: token.end, type });
  }
}
