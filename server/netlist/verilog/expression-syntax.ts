import { limits } from '../limits';
import { ReadingError } from '../problem';
import type { Span } from '../source';
import { quoted } from '../../base/wording';
import type { SyntaxNode } from './grammar';
import { spanBetween, type Token } from './lexer';
import { bracketStep } from './preprocessor';
import { type Expression, NotNetlist, type Range, type Reference } from './syntax';

/** Skips the grammar's chains of nodes that have one child. */
export function innermost(node: SyntaxNode): SyntaxNode {
  let inner = node;
  while (inner.children.length === 1) inner = inner.children[0];
  return inner;
}

export function child(node: SyntaxNode, type: string): SyntaxNode | undefined {
  return node.children.find((candidate) => candidate.type === type);
}

/** The outermost nodes of the given types, in source order. */
export function descendants(node: SyntaxNode, ...types: string[]): SyntaxNode[] {
  const found: SyntaxNode[] = [];
  const stack = [node];
  for (let next = stack.pop(); next; next = stack.pop()) {
    if (types.includes(next.type)) found.push(next);
    else for (let index = next.children.length; index-- > 0;) stack.push(next.children[index]);
  }
  return found;
}

export const spanOf = (node: SyntaxNode, tokens: readonly Token[]): Span =>
  spanBetween(tokens[node.first], tokens[node.last]);

export function checkNesting(depth: number, span: Span): void {
  if (depth > limits.nesting) {
    throw new ReadingError('too-large', span, `This nests more than ${limits.nesting} deep.`);
  }
}

/** Reads `[left:right]`. */
export function rangeOf(dimension: SyntaxNode, tokens: readonly Token[]): Range {
  const bounds = child(dimension, 'constant_range')?.children;
  if (!bounds) throw new NotNetlist(spanOf(dimension, tokens), 'an array without a range');
  return { left: expressionOf(bounds[0], tokens), right: expressionOf(bounds[2], tokens) };
}

/** The grammar has many node types for each form of expression, so forms are told by their tokens. */
export function expressionOf(outer: SyntaxNode, tokens: readonly Token[], depth = 0): Expression {
  const token = tokens[outer.first];
  if (outer.first === outer.last) {
    const { start, end } = token;
    if (token.kind === 'name') return { kind: 'reference', name: token, start, end };
    if (token.kind === 'number' || token.kind === 'string')
      return { kind: token.kind, text: token.text, start, end };
    return { kind: 'other', construct: quoted(token.text), start, end };
  }
  const { start, end } = spanOf(outer, tokens);
  checkNesting(depth, { start, end });
  const inner = (part: SyntaxNode): Expression => expressionOf(part, tokens, depth + 1);
  const symbolOf = (part?: SyntaxNode): string =>
    part && part.first === part.last && tokens[part.first].kind === 'symbol'
      ? tokens[part.first].text
      : '';
  const parts = innermost(outer).children;
  const [opening, second] = [symbolOf(parts[0]), symbolOf(parts[1])];

  if (opening === '(' && parts.length === 3) return inner(parts[1]);
  if (opening === '{') {
    const members = parts.filter((part) => !symbolOf(part)).map(inner);
    const isReplication = members.length === 2 && parts.length === 4;
    const times = isReplication ? members.shift() : undefined;
    return { kind: 'concatenation', parts: members, times, start, end };
  }
  if (opening && parts.length === 2) {
    return { kind: 'unary', operator: opening, operand: inner(parts[1]), start, end };
  }
  if (second === '?' && parts.length === 5) {
    const [condition, whenTrue, whenFalse] = [parts[0], parts[2], parts[4]].map(inner);
    return { kind: 'conditional', condition, whenTrue, whenFalse, start, end };
  }
  if (second && second !== '.' && second !== '::' && parts.length === 3) {
    const operands: Expression[] = [];
    let chain = parts;
    let left: SyntaxNode;
    do {
      operands.push(inner(chain[2]));
      left = chain[0];
      chain = innermost(left).children;
    } while (chain.length === 3 && symbolOf(chain[1]) === second);
    operands.push(inner(left));
    return { kind: 'binary', operator: second, operands: operands.reverse(), start, end };
  }
  const isCall = tokens[outer.first + 1].text === '(';
  if (isCall && token.kind === 'keyword') {
    const operand = nodeAt(outer, outer.first + 2, outer.last - 1);
    if (operand) return { kind: 'call', name: token.text, operand: inner(operand), start, end };
  }
  const reference = token.kind === 'name' ? referenceOf(outer, tokens, inner) : undefined;
  const construct = isCall ? `a call of ${quoted(token.text)}` : 'this form of expression';
  return reference ?? { kind: 'other', construct, start, end };
}

/** The outermost node that holds just these tokens. */
function nodeAt(node: SyntaxNode, first: number, last: number): SyntaxNode | undefined {
  let inside: SyntaxNode | undefined = node;
  while (inside && (inside.first !== first || inside.last !== last)) {
    inside = inside.children.find((part) => part.first <= first && part.last >= last);
  }
  return inside;
}

type Select = NonNullable<Reference['select']>;

/** Reads names that are joined by dots, each with its brackets. */
function referenceOf(
  node: SyntaxNode,
  tokens: readonly Token[],
  read: (part: SyntaxNode) => Expression,
): Reference | undefined {
  let path: Reference['path'];
  for (let at = node.first; tokens[at].kind === 'name' && at <= node.last; at++) {
    const name = tokens[at++];
    const selects: Select[] = [];
    while (at <= node.last && tokens[at].text === '[') {
      const first = at + 1;
      for (let depth = bracketStep(tokens[at++]); depth > 0 && at <= node.last; at++)
        depth += bracketStep(tokens[at]);
      const inside = nodeAt(node, first, at - 2);
      if (!inside || selects.at(-1)?.mode) return undefined;
      selects.push(selectOf(inside, read));
    }
    const select = selects.pop();
    if (at > node.last) {
      const indices = selects.length > 0 ? selects.map(({ left }) => left) : undefined;
      const { start, end } = spanOf(node, tokens);
      return { kind: 'reference', path, name, indices, select, start, end };
    }
    if (tokens[at].text !== '.' || selects.length > 0 || select?.mode) return undefined;
    path = [...(path ?? []), { name, index: select?.left }];
    checkNesting(path.length, name);
  }
  return undefined;
}

function selectOf(inside: SyntaxNode, read: (part: SyntaxNode) => Expression): Select {
  const parts = innermost(inside).children;
  const mode = parts.length === 3 ? parts[1].type : '';
  if (mode !== ':' && mode !== '+:' && mode !== '-:') return { left: read(inside) };
  return { left: read(parts[0]), mode, right: read(parts[2]) };
}
