import { ReadingError } from '../problem';
import { child, descendants } from './expression-syntax';
import type { SyntaxNode } from './grammar';
import { declarationOf, type NameRun, namesOf, parametersOf } from './item-syntax';
import type { Token } from './lexer';
import { bracketStep } from './preprocessor';
import { directions, keywordOf } from './statements';
import {
  type Connection,
  type Declaration,
  type Expression,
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
  expressionOf: (tokens: Token[]) => Expression,
): { rest: Token[]; ports?: Connection[] } {
  const closing = tokens.length - 2;
  if (tokens[closing]?.text !== ')') return { rest: tokens };
  const separators = [closing];
  let depth = 1;
  for (let at = closing - 1; depth > 0 && at > 1; at--) {
    depth -= bracketStep(tokens[at]);
    if (depth === 0 || (depth === 1 && tokens[at].text === ',')) separators.push(at);
  }
  const [opening] = separators.reverse();
  const entries = separators.slice(1).map((end, at) => tokens.slice(separators[at] + 1, end));
  const startsExpression = ([first, second]: Token[]): boolean =>
    first?.kind === 'name' ? !second || second.text === '[' : !directions.has(keywordOf(first));
  if (
    depth > 0 ||
    opening === closing - 1 ||
    tokens[opening - 1].text === '#' ||
    !entries.every(startsExpression) ||
    entries.every((entry) => entry.length === 1 && entry[0].kind === 'name')
  )
    return { rest: tokens };
  const ports = entries.map((entry, at): Connection => {
    const { start } = entry[0] ?? tokens[separators[at + 1]];
    const { end } = entry.at(-1) ?? tokens[separators[at + 1]];
    if (entry[0]?.text !== '.')
      return { value: entry.length > 0 ? expressionOf(entry) : undefined, start, end };
    if (entry[1]?.kind !== 'name' || entry[2]?.text !== '(' || entry.at(-1)?.text !== ')')
      throw new ReadingError('syntax', { start, end }, 'Expected a port such as .name(net).');
    const value = entry.length > 4 ? expressionOf(entry.slice(3, -1)) : undefined;
    return { name: entry[1], value, start, end };
  });
  return { rest: tokens.toSpliced(opening, closing - opening + 1), ports };
}
