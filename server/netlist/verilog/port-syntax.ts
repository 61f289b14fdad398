import { child, descendants } from './expression-syntax';
import type { SyntaxNode } from './grammar';
import { connectionOf, type ExpressionReader, listAt } from './instance-syntax';
import { declarationOf, type NameRun, namesOf, parametersOf } from './item-syntax';
import type { Token } from './lexer';
import {
  type Connection,
  type Declaration,
  type Item,
  type ModuleSyntax,
  type Name,
  NotNetlist,
} from './syntax';

/** Reads a header whose ports are all plain names, declared in it or not. */
export function headerOf(
  node: SyntaxNode,
  tokens: readonly NameRun[],
): Pick<ModuleSyntax, 'portNames' | 'items' | 'isAnsi'> {
  const parameters = child(node, 'parameter_port_list');
  const items: Item[] = parameters ? parametersOf(parameters, tokens) : [];
  const portNames: Name[] = [];
  let previous: Declaration | undefined;
  for (const port of descendants(node, 'port', 'ansi_port_declaration')) {
    const nameNode = port.first === port.last ? port : child(port, 'simple_identifier');
    if (!nameNode || child(port, '.') || child(port, 'unpacked_dimension'))
      throw new NotNetlist(tokens[port.first], 'a port that only SystemVerilog has');
    const names = namesOf(tokens[nameNode.first]);
    for (const name of names) portNames.push(name);
    if (nameNode.first > port.first) previous = declarationOf(port, tokens, names);
    if (previous) items.push({ ...previous, names });
  }
  return { portNames, items, isAnsi: previous !== undefined };
}

/**
 * Takes the ports out of a header that lists more than plain names, as in `(.d({a, b}), c[1:0], , e)`.
 * The grammar cannot read such a list.
 */
export function withoutPortExpressions(
  tokens: Token[],
  expressionOf: ExpressionReader,
): { rest: Token[]; ports?: Connection[] } {
  const opening = tokens[2]?.text === '#' ? (listAt(tokens, 3)?.closing ?? 0) + 1 : 2;
  const list = tokens[opening]?.text === '(' ? listAt(tokens, opening) : undefined;
  if (!list || list.closing === opening + 1) return { rest: tokens };
  const isPlain = (entry: Token[]): boolean => entry.length === 2 && entry[0].kind === 'name';
  const isExpression = (entry: Token[]): boolean =>
    entry[0].kind === 'symbol' ||
    isPlain(entry) ||
    (entry[0].kind === 'name' && entry[1].text === '[');
  if (list.entries.every(isPlain) || !list.entries.every(isExpression)) return { rest: tokens };
  return {
    rest: tokens.toSpliced(opening, list.closing - opening + 1),
    ports: list.entries.map((entry) => connectionOf(entry, expressionOf)),
  };
}
