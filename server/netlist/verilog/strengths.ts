import { ReadingError } from '../problem';
import type { Token } from './lexer';

/** The strength levels of IEEE 1364, 7.9. */
export const levels = { highz: 0, weak: 3, pull: 5, strong: 6, supply: 7 } as const;

/** The levels at which a driver gives a 0 and a 1. */
export type Strength = readonly [zero: number, one: number];

export const evenStrength = (level: number): Strength => [level, level];
export const strong = evenStrength(levels.strong);

const strengthWord = /^(highz|weak|pull|strong|supply)([01])$/;
const chargeWords = new Set(['small', 'medium', 'large']);

/** Takes the strength out of a statement, where it follows the first word. */
export function withoutStrength(tokens: Token[]): { rest: Token[]; strength?: Strength } {
  if (tokens[1]?.text !== '(' || tokens.length < 5) return { rest: tokens };
  const closing = tokens[3].text === ',' ? 5 : 3;
  const isCharge = tokens[0].text === 'trireg' && chargeWords.has(tokens[2].text);
  if (tokens[closing]?.text !== ')' || (tokens[2].kind !== 'keyword' && !isCharge))
    return { rest: tokens };
  const rest = tokens.toSpliced(1, closing);
  if (isCharge) return { rest };
  const words = closing === 5 ? [tokens[2], tokens[4]] : [tokens[2]];
  const given: (number | undefined)[] = [];
  for (const { text } of words) {
    const parts = strengthWord.exec(text);
    if (!parts) return { rest: tokens };
    given[Number(parts[2])] = levels[parts[1] as keyof typeof levels];
  }
  const [zero, one] = given;
  const pulled = ['pulldown', 'pullup'].indexOf(tokens[0].text);
  if (pulled >= 0 && given[pulled]) return { rest, strength: evenStrength(given[pulled]) };
  if (pulled < 0 && zero !== undefined && one !== undefined && zero + one > 0)
    return { rest, strength: [zero, one] };
  const span = { start: tokens[1].start, end: tokens[closing].end };
  const message =
    pulled >= 0
      ? `A ${tokens[0].text} needs a strength for ${pulled}.`
      : 'A drive strength has one word for 0 and one for 1, and at most one of them is highz.';
  throw new ReadingError('syntax', span, message);
}
