import type { Terminal } from '../design';
import {
  and,
  choose,
  combine,
  type Logic,
  not,
  one,
  type Operator,
  unknown,
  xor,
  zero,
} from '../logic';
import { quoted } from '../../base/wording';
import { checkWidth, type Constant, plainConstant } from './constants';
import type { Drive, Scope } from './scope';
import { type Expression, NotNetlist } from './syntax';

const bitwise = new Map<string, [Operator, boolean]>([
  ['&', ['and', false]],
  ['|', ['or', false]],
  ['^', ['xor', false]],
  ['~&', ['and', true]],
  ['~|', ['or', true]],
  ['~^', ['xor', true]],
  ['^~', ['xor', true]],
]);

const invertedIf = (inverted: boolean, logic: Logic): Logic => (inverted ? not(logic) : logic);
const digitAt = ({ digits, fill }: Constant, bit: number): string => digits[bit] ?? fill;
const logicOfDigit = (digit: string): Logic =>
  digit === '0' ? zero : digit === '1' ? one : unknown;

function eachBit<Bit>(width: number, make: (bit: number) => Bit): Bit[] {
  return width === 1 ? [make(0)] : Array.from({ length: width }, (_, bit) => make(bit));
}

function fitted(bits: readonly Logic[], width: number): Logic[] {
  return eachBit(width, (bit) => bits[bit] ?? zero);
}

/** The width that an expression has on its own, by the rules of IEEE 1364. */
export function widthOf(scope: Scope, expression: Expression): number {
  const constant = plainConstant(expression, scope.parameter);
  if (constant) return constant.digits.length;
  const widest = (operands: Expression[]): number =>
    operands.reduce((most, operand) => Math.max(most, widthOf(scope, operand)), 0);
  switch (expression.kind) {
    case 'reference':
      if (scope.parameters.has(expression.name.text))
        throw new NotNetlist(expression, 'a select of a parameter');
      return scope.slice(expression).width;
    case 'concatenation': {
      const once = expression.parts.reduce((sum, part) => sum + widthOf(scope, part), 0);
      const width = once * Math.max(0, expression.times ? scope.integer(expression.times) : 1);
      checkWidth(width, expression);
      return width;
    }
    case 'unary':
      return expression.operator === '~' ? widthOf(scope, expression.operand) : 1;
    case 'binary':
      return bitwise.has(expression.operator) ? widest(expression.operands) : 1;
    case 'conditional':
      return widest([expression.whenTrue, expression.whenFalse]);
    default:
      return 1;
  }
}

/** The lowest `width` bits of an expression, the lowest first. */
export function bitsOf(
  scope: Scope,
  expression: Expression,
  width = widthOf(scope, expression),
): Logic[] {
  if (width > 1) scope.countExpansion(width - 1, expression);
  const constant = plainConstant(expression, scope.parameter);
  if (constant) return eachBit(width, (bit) => logicOfDigit(digitAt(constant, bit)));
  switch (expression.kind) {
    case 'reference': {
      if (
        widthOf(scope, expression) < width &&
        scope.signed.has(scope.signalNamed(expression.name))
      ) {
        throw new NotNetlist(expression, 'signed arithmetic');
      }
      return fitted(
        scope.terminals(expression, 'reads').map((bit) => scope.operand(bit)),
        width,
      );
    }
    case 'concatenation': {
      const total = widthOf(scope, expression);
      const once = expression.parts.toReversed().flatMap((part) => bitsOf(scope, part));
      return eachBit(width, (bit) => (bit < total ? once[bit % once.length] : zero));
    }
    case 'unary':
      return unaryBits(scope, expression, width);
    case 'binary':
      return binaryBits(scope, expression, width);
    case 'conditional':
      return drivesOf(scope, expression, width).map(({ logic, enable }) =>
        choose(enable ?? one, logic, unknown),
      );
    default:
      throw new NotNetlist(
        expression,
        expression.kind === 'other' ? expression.construct : 'a number',
      );
  }
}

export function truthOf(scope: Scope, expression: Expression): Logic {
  return combine('or', bitsOf(scope, expression));
}

function unaryBits(
  scope: Scope,
  expression: Expression & { kind: 'unary' },
  width: number,
): Logic[] {
  const { operator, operand } = expression;
  if (operator === '~') return bitsOf(scope, operand, width).map(not);
  if (operator === '!') return fitted([not(truthOf(scope, operand))], width);
  const reduction = bitwise.get(operator);
  if (!reduction) throw new NotNetlist(expression, `the operator ${quoted(operator)}`);
  return fitted([invertedIf(reduction[1], combine(reduction[0], bitsOf(scope, operand)))], width);
}

function binaryBits(
  scope: Scope,
  expression: Expression & { kind: 'binary' },
  width: number,
): Logic[] {
  const { operator, operands } = expression;
  const gate = bitwise.get(operator);
  if (gate) {
    const columns = operands.map((operand) => bitsOf(scope, operand, width));
    // Each XNOR in a chain inverts once.
    const inverted = gate[1] && operands.length % 2 === 0;
    return eachBit(width, (bit) =>
      invertedIf(
        inverted,
        combine(
          gate[0],
          columns.map((bits) => bits[bit]),
        ),
      ),
    );
  }
  if (operator === '&&' || operator === '||') {
    const truths = operands.map((operand) => truthOf(scope, operand));
    return fitted([combine(operator === '&&' ? 'and' : 'or', truths)], width);
  }
  if (/^[=!]==?$/.test(operator)) {
    const common = Math.max(widthOf(scope, operands[0]), widthOf(scope, operands[1]));
    const compared = operands.slice(1).reduce(
      (left, operand) => {
        const right = bitsOf(scope, operand, Math.max(left.length, widthOf(scope, operand)));
        const differences = fitted(left, right.length).map((bit, index) =>
          right[index] === one
            ? not(bit)
            : bit === one
              ? not(right[index])
              : xor(bit, right[index]),
        );
        return [invertedIf(operator[0] === '=', combine('or', differences))];
      },
      bitsOf(scope, operands[0], common),
    );
    return fitted(compared, width);
  }
  throw new NotNetlist(expression, `the operator ${quoted(operator)}`);
}

/** Like `bitsOf`, but a `z` makes a three-state driver instead of an unknown value. */
export function drivesOf(scope: Scope, expression: Expression, width: number): Drive[] {
  if (expression.kind !== 'conditional') {
    const constant = plainConstant(expression, scope.parameter);
    return bitsOf(scope, expression, width).map((logic, bit) =>
      constant && digitAt(constant, bit) === 'z' ? { logic, enable: zero } : { logic },
    );
  }
  const select = truthOf(scope, expression.condition);
  const whenTrue = drivesOf(scope, expression.whenTrue, width);
  const whenFalse = drivesOf(scope, expression.whenFalse, width);
  return whenTrue.map((high, bit): Drive => {
    const low = whenFalse[bit];
    if (low.enable === zero) return { logic: high.logic, enable: and(select, high.enable ?? one) };
    if (high.enable === zero)
      return { logic: low.logic, enable: and(not(select), low.enable ?? one) };
    const logic = choose(select, high.logic, low.logic);
    const enable =
      (high.enable ?? low.enable) && choose(select, high.enable ?? one, low.enable ?? one);
    return { logic, enable };
  });
}

/** The nets that carry an expression to a pin. Constants and logic get a net and a cell for it. */
export function sourcesOf(scope: Scope, expression: Expression, width: number): Terminal[] {
  const isWholeNet =
    expression.kind === 'reference' &&
    !scope.parameters.has(expression.name.text) &&
    scope.slice(expression).width === width;
  if (isWholeNet) return scope.terminals(expression, 'reads');
  return drivesOf(scope, expression, width).map((drive) => {
    if (drive.logic.kind === 'pin' && !drive.enable) return scope.operands[drive.logic.pin];
    const terminal = {
      net: scope.module.addUnnamedNet(),
      start: expression.start,
      end: expression.end,
    };
    scope.drive(terminal, drive, expression);
    return terminal;
  });
}
