// The type of any expression, and the value of one that reads no net (IEEE 1364, 5.4 and 5.5).

import { ReadingError } from '../problem';
import { quoted } from '../../base/wording';
import {
  checkWidth,
  type Constant,
  constantOfNumber,
  constantOfString,
  digitsOfInteger,
  extended,
  integerOfDigits,
  integerType,
  isKnown,
  oneBit,
  typeOfConstant,
  type ValueType,
} from './constants';
import {
  bitwise,
  combinedDigits,
  comparedDigits,
  invertedDigits,
  isComparison,
  isLogical,
  isShift,
  keepsWidth,
  poweredDigits,
  reducedDigits,
  sharesWidth,
  shifted,
} from './operators';
import type { Scope } from './scope';
import { selectWidth, stretchOf } from './selects';
import { type Expression, NotNetlist, operandsOf, type Reference } from './syntax';

type Of<Kind extends Expression['kind']> = Expression & { kind: Kind };

export const widest = (types: readonly ValueType[]): ValueType => ({
  width: types.reduce((most, { width }) => Math.max(most, width), 0),
  isSigned: types.every(({ isSigned }) => isSigned),
});

export const unsupported = (expression: Of<'unary' | 'binary'>): NotNetlist =>
  new NotNetlist(expression, `the operator ${quoted(expression.operator)}`);

export function isConstant(scope: Scope, expression: Expression): boolean {
  if (expression.kind === 'reference' && !scope.parameterOf(expression)) return false;
  return operandsOf(expression).every((operand) => isConstant(scope, operand));
}

function literalOf(expression: Of<'number' | 'string'>): Constant {
  const read = expression.kind === 'number' ? constantOfNumber : constantOfString;
  return read(expression.text, expression);
}

/** The type that an expression has on its own. */
export function typeOf(scope: Scope, expression: Expression): ValueType {
  const inner = (operand: Expression): ValueType => typeOf(scope, operand);
  switch (expression.kind) {
    case 'number':
    case 'string':
      return typeOfConstant(literalOf(expression));
    case 'reference': {
      const parameter = scope.parameterOf(expression);
      if (!parameter) return scope.typeOfNet(expression);
      if (!expression.select) return typeOfConstant(parameter());
      return { width: selectWidth(scope, expression.select, expression), isSigned: false };
    }
    case 'call':
      if (expression.name === '$clog2') return integerType;
      if (expression.name !== '$signed' && expression.name !== '$unsigned')
        throw new NotNetlist(expression, `a call of ${quoted(expression.name)}`);
      return { width: inner(expression.operand).width, isSigned: expression.name === '$signed' };
    case 'concatenation': {
      const once = expression.parts.reduce((sum, part) => sum + inner(part).width, 0);
      const width = once * timesOf(scope, expression);
      checkWidth(Math.max(once, width), expression);
      return { width, isSigned: false };
    }
    case 'unary':
      return keepsWidth(expression.operator) ? inner(expression.operand) : oneBit;
    case 'binary': {
      const { operator, operands } = expression;
      if (sharesWidth(operator)) return widest(operands.map(inner));
      return isShift(operator) || operator === '**' ? inner(operands[0]) : oneBit;
    }
    case 'conditional':
      return widest([inner(expression.whenTrue), inner(expression.whenFalse)]);
    case 'other':
      throw new NotNetlist(expression, expression.construct);
  }
}

export function timesOf(scope: Scope, { times }: Of<'concatenation'>): number {
  const count = times ? scope.integer(times) : 1;
  if (count >= 0) return count;
  throw new ReadingError('syntax', times as Expression, 'A replication cannot be negative.');
}

/** The type in which a value is worked out for a target of this width. */
export function contextOf(scope: Scope, expression: Expression, targetWidth: number): ValueType {
  const { width, isSigned } = typeOf(scope, expression);
  return { width: Math.max(width, targetWidth), isSigned };
}

/** The value on its own, or with a `width`, as it is assigned to so many bits. */
export function constantOf(scope: Scope, expression: Expression, width?: number): Constant {
  const context = contextOf(scope, expression, width ?? 0);
  return {
    digits: digitsOf(scope, expression, context).slice(0, width),
    isSigned: context.isSigned,
  };
}

/** Undefined if it has an x or a z. */
export function integerOf(scope: Scope, expression: Expression): bigint | undefined {
  const { digits, isSigned } = constantOf(scope, expression);
  return isKnown(digits) ? integerOfDigits(digits, isSigned) : undefined;
}

/** A shift's amount is unsigned, whatever its type. */
export function amountOf(scope: Scope, expression: Expression): number | undefined {
  const { digits } = constantOf(scope, expression);
  return isKnown(digits) ? Number(integerOfDigits(digits, false)) : undefined;
}

export const truthDigit = (scope: Scope, expression: Expression): string =>
  reducedDigits('or', constantOf(scope, expression).digits);

/** As many digits as the context is wide. */
export function digitsOf(scope: Scope, expression: Expression, context: ValueType): string {
  const padded = (digits: string): string => extended({ digits }, context);
  if (context.width > 64) scope.draft.countExpansion(context.width >> 4, expression);
  switch (expression.kind) {
    case 'number':
    case 'string':
      return extended(literalOf(expression), context);
    case 'reference':
      return padded(parameterDigits(scope, expression));
    case 'call': {
      const { digits } = constantOf(scope, expression.operand);
      if (expression.name !== '$clog2') return padded(digits);
      if (!isKnown(digits)) return padded('x'.repeat(integerType.width));
      const below = integerOfDigits(digits, false) - 1n;
      return digitsOfInteger(BigInt(below > 0n ? below.toString(2).length : 0), context.width);
    }
    case 'concatenation': {
      const parts = expression.parts.map((part) => constantOf(scope, part).digits);
      const once = parts.reverse().join('');
      return padded(once && once.repeat(timesOf(scope, expression)));
    }
    case 'unary': {
      const { operator, operand } = expression;
      if (keepsWidth(operator)) {
        const digits = digitsOf(scope, operand, context);
        if (operator === '-') return combinedDigits('-', '0'.repeat(context.width), digits, false);
        return operator === '~' ? invertedDigits(digits) : digits;
      }
      const reduction = bitwise.get(operator === '!' ? '~|' : operator);
      if (!reduction) throw unsupported(expression);
      const digit = reducedDigits(reduction[0], constantOf(scope, operand).digits);
      return padded(reduction[1] ? invertedDigits(digit) : digit);
    }
    case 'binary':
      return padded(binaryDigits(scope, expression, context));
    case 'conditional': {
      const truth = truthDigit(scope, expression.condition);
      if (truth !== 'x')
        return digitsOf(scope, truth === '1' ? expression.whenTrue : expression.whenFalse, context);
      const low = digitsOf(scope, expression.whenFalse, context);
      return digitsOf(scope, expression.whenTrue, context).replace(/./g, (digit, at: number) =>
        digit === low[at] && digit !== 'z' ? digit : 'x',
      );
    }
    case 'other':
      throw new NotNetlist(expression, expression.construct);
  }
}

function parameterDigits(scope: Scope, reference: Reference): string {
  const parameter = scope.parameterOf(reference)?.();
  if (!parameter) throw new NotNetlist(reference, 'an index or a size that is not a constant');
  if (!reference.select) return parameter.digits;
  const { low, width } = stretchOf(scope, reference, parameter.range);
  return Array.from({ length: width }, (_, bit) => parameter.digits[low + bit] ?? 'x').join('');
}

function binaryDigits(scope: Scope, expression: Of<'binary'>, context: ValueType): string {
  const { operator, operands } = expression;
  const [first, ...others] = operands;
  if (isLogical(operator)) {
    const truths = operands.map((operand) => truthDigit(scope, operand));
    return reducedDigits(operator === '&&' ? 'and' : 'or', truths.join(''));
  }
  if (isComparison(operator)) {
    let digit: string | undefined;
    for (const right of others) {
      const common = widest([digit ? oneBit : typeOf(scope, first), typeOf(scope, right)]);
      const left = digit ? extended({ digits: digit }, common) : digitsOf(scope, first, common);
      digit = comparedDigits(operator, left, digitsOf(scope, right, common), common.isSigned);
    }
    return digit as string;
  }
  const { width, isSigned } = context;
  return others.reduce(
    (left, right) => {
      if (width > 64) scope.draft.countExpansion(width >> 2, expression);
      if (sharesWidth(operator))
        return combinedDigits(operator, left, digitsOf(scope, right, context), isSigned);
      if (isShift(operator)) {
        const amount = amountOf(scope, right);
        if (amount === undefined) return 'x'.repeat(width);
        return shifted(operator, [...left], amount, isSigned, '0').join('');
      }
      if (operator !== '**') throw unsupported(expression);
      const exponent = integerOf(scope, right);
      if (exponent === undefined) return 'x'.repeat(width);
      scope.draft.countExpansion(((width + 63) >> 6) * exponent.toString(2).length, expression);
      return poweredDigits(left, isSigned, exponent);
    },
    digitsOf(scope, first, context),
  );
}
