// The parts of an instantiation that the grammar gets wrong. It takes `#(4)` for the delay of a
// UDP wherever the pins are in order, and cannot read a list that starts with an open pin.

import { ReadingError } from '../problem';
import { spanBetween, type Token } from './lexer';
import { bracketStep } from './preprocessor';
import type { Connection, Expression } from './syntax';

export type ExpressionReader = (tokens: Token[]) => Expression;

const isSymbol = (token: Token | undefined, text: string): boolean =>
  token?.text === text && token.kind === 'symbol';

/** The entries of the list that opens here, each with the symbol that ends it. Nothing if it is not closed. */
export function listAt(
  tokens: readonly Token[],
  opening: number,
): { entries: Token[][]; closing: number } | undefined {
  const entries: Token[][] = [[]];
  for (let at = opening + 1, depth = 1; at < tokens.length; at++) {
    entries[entries.length - 1].push(tokens[at]);
    depth += bracketStep(tokens[at]);
    if (depth === 0) return { entries, closing: at };
    if (depth === 1 && isSymbol(tokens[at], ',')) entries.push([]);
  }
  return undefined;
}

/** Reads `.name(value)`, `.name()`, a value or nothing, from an entry of `listAt`. */
export function connectionOf(ended: readonly Token[], expressionOf: ExpressionReader): Connection {
  const entry = ended.slice(0, -1);
  const { start, end } = spanBetween(ended[0], entry.at(-1) ?? ended[0]);
  if (!isSymbol(entry[0], '.'))
    return { value: entry.length > 0 ? expressionOf(entry) : undefined, start, end };
  if (
    entry[1]?.kind !== 'name' ||
    !isSymbol(entry[2], '(') ||
    listAt(entry, 2)?.closing !== entry.length - 1
  )
    throw new ReadingError('syntax', { start, end }, 'Expected the form .name(value).');
  return {
    name: entry[1],
    value: entry.length > 4 ? expressionOf(entry.slice(3, -1)) : undefined,
    start,
    end,
  };
}

/** Takes `#(...)` out of the instantiation of a module, a cell or a UDP. */
export function withoutParameters(
  tokens: Token[],
  expressionOf: ExpressionReader,
): { rest: Token[]; parameters?: Connection[] } {
  if (tokens[0].kind !== 'name' || !isSymbol(tokens[1], '#') || tokens.length < 5)
    return { rest: tokens };
  const list = isSymbol(tokens[2], '(')
    ? listAt(tokens, 2)
    : { entries: [tokens.slice(2, 4)], closing: 2 };
  if (!list) return { rest: tokens };
  // Brackets let a delay such as 1:2:3 be read as an expression.
  const valueOf: ExpressionReader = (value) =>
    expressionOf(
      value.some((token) => isSymbol(token, ':'))
        ? [
            { ...value[0], kind: 'symbol', text: '(' },
            ...value,
            { ...value[value.length - 1], kind: 'symbol', text: ')' },
          ]
        : value,
    );
  return {
    rest: tokens.toSpliced(1, list.closing),
    parameters: list.closing === 3 ? [] : list.entries.map((entry) => connectionOf(entry, valueOf)),
  };
}

/** Puts a number without text into each position that is left open. */
export function withOpenPinsFilled(tokens: Token[]): Token[] {
  const isOpen = (token: Token, at: number): boolean =>
    isSymbol(token, ',')
      ? isSymbol(tokens[at - 1], '(') || isSymbol(tokens[at - 1], ',')
      : isSymbol(token, ')') && isSymbol(tokens[at - 1], ',');
  // Pins by name have no positions.
  if (
    isSymbol(tokens[3], '.') ||
    !tokens.some(isOpen) ||
    tokens.some(
      (token, at) =>
        isSymbol(token, '.') &&
        tokens[at - 1]?.kind === 'symbol' &&
        '(,'.includes(tokens[at - 1].text),
    )
  )
    return tokens;
  return tokens.flatMap((token, at) =>
    isOpen(token, at) ? [{ ...token, kind: 'number', text: '' }, token] : token,
  );
}
