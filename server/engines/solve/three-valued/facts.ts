// What can be known of a node in three values, and what an AND gate makes of it.
//
// A fact says that a signal is 1, or denies it. A denied signal may be 0 or X, so an X needs no value
// of its own: it is a node whose two signals are both denied.
import type { Signal } from '../../../circuit/cycle/stage';

/** Twice a signal, plus 1 if it is denied. So `fact ^ 1` is its negation, and `fact >> 2` its node. */
export type Fact = number;
export const noFact = -1;

export const isOne = (signal: Signal): Fact => 2 * signal;
export const isDenied = (signal: Signal): Fact => 2 * signal + 1;

/** A node's knowledge has one bit for each of its four facts. */
export const [knownOne, knownZero, knownX] = [0b1001, 0b0110, 0b1010];

/** The knowledge of a signal, from that of its node. */
export const knowledgeOf = (bits: number, signal: Signal): number =>
  ((bits | (bits << 4)) >> ((signal & 1) << 1)) & 15;

export const knowledgeOfAnd = (a: number, b: number): number =>
  (a & b & knownOne) | ((a | b) & knownZero);

export const isDecided = (bits: number): boolean => (bits & 0b0101) !== 0 || bits === knownX;

// In a rule, a fact is `4 * place + kind`. The places are a gate's two inputs and its output.
const [a, b, output] = [0, 4, 8];
const [one, notOne, zero, notZero] = [0, 1, 2, 3];

/** Each has what follows, and then the one or two facts that it follows from. */
const rules = [
  [output + zero, a + zero],
  [output + zero, b + zero],
  [output + one, a + one, b + one],
  [a + one, output + one],
  [b + one, output + one],
  [a + zero, output + zero, b + notZero],
  [b + zero, output + zero, a + notZero],
  [output + notOne, a + notOne],
  [output + notOne, b + notOne],
  [output + notZero, a + notZero, b + notZero],
  [a + notZero, output + notZero],
  [b + notZero, output + notZero],
  [a + notOne, output + notOne, b + one],
  [b + notOne, output + notOne, a + one],
];

/** By the knowledge of the three places, four bits each: the first rule that adds to it, packed alike; or 0. */
export const ruleFor = new Uint16Array(1 << 12);
// Every run builds this table, so it is done with masks. Earlier rules overwrite later ones.
for (const [then, first, second = first] of rules.toReversed()) {
  const given = (1 << first) | (1 << second);
  const free = (ruleFor.length - 1) & ~given & ~(1 << then);
  for (let bits = free, left = true; left; left = bits > 0, bits = (bits - 1) & free)
    ruleFor[bits | given] = then | (first << 4) | (second << 8);
}
