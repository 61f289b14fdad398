// Finds the places in Verilog text that edits need, and that a `Design` does not keep.

import { supplyLevel } from '../../netlist/power';
import { SourceFile, type Sources, type Span } from '../../netlist/source';
import { Lexer, type Token } from '../../netlist/verilog/lexer';
import { folder, type Logic } from '../../netlist/logic';

/** The tokens of a stretch of text as it is written, with no macro expanded. `isLast` ends it early. */
export function tokensOf(
  sources: Sources,
  span: Span,
  isLast?: (token: Token) => boolean,
): Token[] {
  const lexer = new Lexer(new SourceFile('', sources.textOf(span), span.start), []);
  const tokens: Token[] = [];
  for (let token = lexer.next(); token; token = isLast?.(token) ? undefined : lexer.next())
    tokens.push(token);
  return tokens;
}

const isSymbol = (token: Token | undefined, text: string): boolean =>
  token?.kind === 'symbol' && token.text === text;
const isKeyword = (token: Token | undefined, text: string): boolean =>
  token?.kind === 'keyword' && token.text === text;

/** The index of the bracket that pairs with the one at `at`, on either side. */
function partnerOf(tokens: readonly Token[], at: number): number {
  const step = isSymbol(tokens[at], '(') ? 1 : -1;
  let index = at;
  for (let depth = 0; tokens[index]; index += step) {
    depth += Number(isSymbol(tokens[index], '(')) - Number(isSymbol(tokens[index], ')'));
    if (depth === 0) break;
  }
  return index;
}

const operators = { and: ' & ', or: ' | ', xor: ' ^ ' };

/** An expression that needs no further brackets. */
export function logicText(logic: Logic, pinText: (pin: number) => string, stateText = ''): string {
  return folder<string>(
    (leaf) =>
      leaf.kind === 'pin'
        ? pinText(leaf.pin)
        : leaf.kind === 'state'
          ? stateText
          : `1'b${'01x'[leaf.value]}`,
    ({ kind, inverted }, operands) => {
      const isBare = operands.length === 1 && !operands[0].startsWith('~');
      return `${inverted ? '~' : ''}${isBare ? operands[0] : `(${operands.join(operators[kind])})`}`;
    },
  )(logic);
}

/** The list in round brackets that ends a module's header or an instance. */
export interface BracketList {
  readonly tokens: readonly Token[];
  /** Where a further entry goes. */
  readonly end: number;
  readonly entries: number;
  readonly isNamed: boolean;
}

export function lastListOf(tokens: readonly Token[]): BracketList | undefined {
  const closing = tokens.findLastIndex((token) => isSymbol(token, ')'));
  if (closing < 0) return undefined;
  const inside = tokens.slice(partnerOf(tokens, closing) + 1, closing);
  let [depth, commas] = [0, 0];
  for (const { kind, text } of inside) {
    if (kind !== 'symbol') continue;
    depth += Number('({['.includes(text)) - Number(')}]'.includes(text));
    commas += Number(text === ',' && depth === 0);
  }
  const last = inside.at(-1);
  // An escaped name runs on to the next blank, and a directive may end a branch that is left out.
  const isClosed = last && last.kind !== 'directive' && last.end - last.start === last.text.length;
  return {
    tokens: inside,
    end: isClosed ? last.end : tokens[closing].start,
    entries: last ? commas + 1 : 0,
    isNamed: inside.length === 0 || inside.some((token) => isSymbol(token, '.')),
  };
}

/** An instance's connections to supplies, as written. */
export function suppliesIn(sources: Sources, { tokens }: BracketList): string[] {
  return tokens.flatMap((token, at) =>
    isSymbol(token, '.') &&
    supplyLevel(tokens[at + 1]?.text ?? '') !== undefined &&
    isSymbol(tokens[at + 2], '(')
      ? [sources.textOf({ start: token.start, end: tokens[partnerOf(tokens, at + 2)].end })]
      : [],
  );
}

/** The index after the statement that starts at `at`. */
function pastStatement(tokens: readonly Token[], at: number): number {
  let index = at;
  for (;;) {
    if (isKeyword(tokens[index], 'if')) {
      index = pastStatement(tokens, partnerOf(tokens, index + 1) + 1);
      if (!isKeyword(tokens[index], 'else')) return index;
      index++;
      continue;
    }
    for (let depth = 0; index < tokens.length; index++) {
      depth += Number(isKeyword(tokens[index], 'begin')) - Number(isKeyword(tokens[index], 'end'));
      if (depth === 0 && (isSymbol(tokens[index], ';') || isKeyword(tokens[index], 'end'))) break;
    }
    return index + 1;
  }
}

/** The tokens of an `always` block's event list, and the first token of what it does at a clock edge, past its resets. */
export function partsOfAlways(tokens: readonly Token[]): { events: Token[]; clocked?: Token } {
  const opening = tokens.findIndex((token) => isSymbol(token, '@')) + 1;
  if (!isSymbol(tokens[opening], '(')) return { events: [] };
  let at = partnerOf(tokens, opening) + 1;
  const events = tokens.slice(opening + 1, at - 1);
  const edges = events.filter(
    (token) => isKeyword(token, 'posedge') || isKeyword(token, 'negedge'),
  );
  for (let reset = 1; reset < edges.length; reset++) {
    while (isKeyword(tokens[at], 'begin')) at += isSymbol(tokens[at + 1], ':') ? 3 : 1;
    if (!isKeyword(tokens[at], 'if')) return { events };
    at = pastStatement(tokens, partnerOf(tokens, at + 1) + 1);
    if (!isKeyword(tokens[at++], 'else')) return { events };
  }
  return { events, clocked: tokens[at] };
}

/** The entries of an event list, without their edges. */
export function eventSpans(events: readonly Token[]): Span[] {
  const spans: { start: number; end: number }[] = [];
  let isOpen = false;
  for (const token of events) {
    const divides = token.kind === 'keyword' || isSymbol(token, ',');
    if (!divides && isOpen) spans[spans.length - 1].end = token.end;
    else if (!divides) spans.push({ start: token.start, end: token.end });
    isOpen = !divides;
  }
  return spans;
}

/** The blanks that the line at this position starts with, or two if it is not the line's first word. */
export function indentAt(sources: Sources, position: number): string {
  const { text, base } = sources.fileAt(position);
  return (
    /[\r\n]([ \t]*)$/.exec(text.slice(Math.max(0, position - base - 40), position - base))?.[1] ??
    '  '
  );
}
