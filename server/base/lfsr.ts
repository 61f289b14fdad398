/**
 * Arithmetic for LFSRs and MISRs of up to 32 stages. Bit k of a number is stage k, or the term x^k.
 */

/** A polynomial over GF(2): x^width, and the lower terms. */
export interface Polynomial {
  readonly width: number;
  readonly low: number;
}

export function parityOf(word: number): number {
  for (let shift = 16; shift > 0; shift >>= 1) word ^= word >>> shift;
  return word & 1;
}

const trimmed = (word: number, width: number): number => (word << (32 - width)) >>> (32 - width);

/** Clocks a MISR once. If only stage 0 is fed, the final state is the remainder of the stream. */
export function misrStep({ width, low }: Polynomial, register: number, inputs = 0): number {
  return trimmed((register << 1) ^ (-((register >>> (width - 1)) & 1) & low) ^ inputs, width);
}

export function product(polynomial: Polynomial, first: number, second: number): number {
  let result = 0;
  for (let bit = polynomial.width - 1; bit >= 0; bit--)
    result = misrStep(polynomial, result, -((second >>> bit) & 1) & first);
  return result;
}

export function powerOfX(polynomial: Polynomial, exponent: number): number {
  let result = 1;
  for (const digit of exponent.toString(2)) {
    result = product(polynomial, result, result);
    if (digit === '1') result = misrStep(polynomial, result);
  }
  return result;
}

/** Whether x has the full order, so that the LFSR passes through every state but 0. */
export function isPrimitive(polynomial: Polynomial): boolean {
  const period = 2 ** polynomial.width - 1;
  const primes = new Set<number>();
  let rest = period;
  for (let factor = 3; factor * factor <= rest; factor += 2)
    for (; rest % factor === 0; rest /= factor) primes.add(factor);
  if (rest > 1) primes.add(rest);
  return (
    powerOfX(polynomial, period) === 1 &&
    [...primes].every((prime) => powerOfX(polynomial, period / prime) !== 1)
  );
}

export function primitivePolynomial(width: number): Polynomial {
  let low = 3;
  while (!isPrimitive({ width, low })) low += 2;
  return { width, low };
}

export const stagesOf = (word: number): number[] =>
  [...Array(32).keys()].filter((stage) => (word >>> stage) & 1);

export function polynomialText({ width, low }: Polynomial): string {
  return [width, ...stagesOf(low).reverse()]
    .map((power) => (power > 1 ? `x^${power}` : power ? 'x' : '1'))
    .join(' + ');
}

/** The feedback taps: the stages whose XOR an LFSR feeds into stage 0. */
export const feedbackOf = ({ width, low }: Polynomial): number =>
  stagesOf(low).reduce((taps, power) => taps | (1 << (width - 1 - power)), 0);

/** The first states of an LFSR, starting with its seed. */
export function lfsrStates(polynomial: Polynomial, seed: number, count: number): Uint32Array {
  if (seed === 0) throw new Error('A generator that starts at 0 stays there.');
  const taps = feedbackOf(polynomial);
  const states = new Uint32Array(count).fill(seed, 0, 1);
  for (let at = 1; at < count; at++)
    states[at] = trimmed((states[at - 1] << 1) | parityOf(states[at - 1] & taps), polynomial.width);
  return states;
}

export const signatureText = (signature: number, width: number): string =>
  signature.toString(16).padStart(Math.ceil(width / 4), '0');
