// Expressions as logic over nets, bit by bit.

import type { Terminal } from '../design';
import { and, choose, combine, type Logic, not, one, or, unknown, xor, zero } from '../logic';
import {
  amountOf,
  constantOf,
  contextOf,
  digitsOf,
  isConstant,
  timesOf,
  typeOf,
  unsupported,
  widest,
} from './constant-expressions';
import { oneBit, type ValueType } from './constants';
import type { Drive } from './draft';
import { bitwise, isEquality, isLogical, isShift, shifted } from './operators';
import type { Scope } from './scope';
import { type Expression, NotNetlist, type Reference } from './syntax';

type Binary = Expression & { kind: 'binary' };

/** The most inputs of a look-up table. */
const mostSelects = 12;

const low: Drive = { logic: zero };
const digitDrives: Record<string, Drive> = {
  0: low,
  1: { logic: one },
  x: { logic: unknown },
  z: { logic: unknown, enable: zero },
};

const invertedIf = (inverted: boolean, logic: Logic): Logic => (inverted ? not(logic) : logic);
const driving = (logic: Logic): Drive => ({ logic });
/** A gate reads a floating input as x. */
const valueOf = ({ logic, enable }: Drive): Logic =>
  enable ? choose(enable, logic, unknown) : logic;

function eachBit<Bit>(count: number, make: (bit: number) => Bit): Bit[] {
  return count === 1 ? [make(0)] : Array.from({ length: count }, (_, bit) => make(bit));
}

function fitted(drives: Drive[], count: number, isSigned = false): Drive[] {
  if (drives.length === count) return drives;
  return eachBit(count, (bit) => drives[bit] ?? (isSigned ? drives[drives.length - 1] : low));
}

export const widthOf = (scope: Scope, expression: Expression): number =>
  typeOf(scope, expression).width;

/** The bits that an expression gives a target of this width, the lowest first. A `z` makes a three-state driver. */
export function drivesOf(scope: Scope, expression: Expression, width?: number): Drive[] {
  const context = contextOf(scope, expression, width ?? 0);
  return drivesIn(scope, expression, context, width ?? context.width);
}

/** Like `drivesOf`, but a `z` is an unknown value. */
export const bitsOf = (scope: Scope, expression: Expression, width?: number): Logic[] =>
  drivesOf(scope, expression, width).map(valueOf);

export function truthOf(scope: Scope, expression: Expression): Logic {
  return combine('or', bitsOf(scope, expression));
}

/** The lowest `count` bits of an expression in its context. */
function drivesIn(
  scope: Scope,
  expression: Expression,
  context: ValueType,
  count: number,
): Drive[] {
  if (count > 1) scope.draft.countExpansion(count - 1, expression);
  if (isConstant(scope, expression)) {
    const digits = digitsOf(scope, expression, context);
    return eachBit(count, (bit) => digitDrives[digits[bit]]);
  }
  switch (expression.kind) {
    case 'reference': {
      if (scope.parameterOf(expression))
        return fitted([indexedParameter(scope, expression)], count);
      const bits = scope.terminals(expression, 'reads');
      return fitted(
        bits.map((bit) => driving(scope.draft.operand(bit))),
        count,
        context.isSigned,
      );
    }
    case 'call':
      if (expression.name === '$clog2') break;
      return fitted(drivesOf(scope, expression.operand), count, context.isSigned);
    case 'concatenation': {
      const once = expression.parts.toReversed().flatMap((part) => drivesOf(scope, part));
      const total = once.length * timesOf(scope, expression);
      return eachBit(count, (bit) => (bit < total ? once[bit % once.length] : low));
    }
    case 'unary': {
      const { operator, operand } = expression;
      if (operator === '+') return drivesIn(scope, operand, context, count);
      if (operator === '~')
        return drivesIn(scope, operand, context, count).map((bit) => driving(not(valueOf(bit))));
      const reduction = bitwise.get(operator === '!' ? '~|' : operator);
      if (!reduction) throw unsupported(expression);
      const logic = invertedIf(reduction[1], combine(reduction[0], bitsOf(scope, operand)));
      return fitted([{ logic }], count);
    }
    case 'binary':
      return fitted(binaryDrives(scope, expression, context, count), count);
    case 'conditional': {
      const select = truthOf(scope, expression.condition);
      const whenTrue = drivesIn(scope, expression.whenTrue, context, count);
      const whenFalse = drivesIn(scope, expression.whenFalse, context, count);
      return whenTrue.map((high, bit) => chosen(select, high, whenFalse[bit]));
    }
  }
  throw new NotNetlist(expression, 'a function of a net');
}

function chosen(select: Logic, whenOne: Drive, whenZero: Drive): Drive {
  if (select === one || select === zero) return select === one ? whenOne : whenZero;
  if (whenOne.enable === zero && whenZero.enable === zero) return whenOne;
  if (whenZero.enable === zero)
    return { logic: whenOne.logic, enable: and(select, whenOne.enable ?? one) };
  if (whenOne.enable === zero)
    return { logic: whenZero.logic, enable: and(not(select), whenZero.enable ?? one) };
  const logic = choose(select, whenOne.logic, whenZero.logic);
  const enable =
    (whenOne.enable ?? whenZero.enable) &&
    choose(select, whenOne.enable ?? one, whenZero.enable ?? one);
  return { logic, enable };
}

function binaryDrives(
  scope: Scope,
  expression: Binary,
  context: ValueType,
  count: number,
): Drive[] {
  const { operator, operands } = expression;
  const gate = bitwise.get(operator);
  if (gate) {
    const columns = operands.map((operand) => drivesIn(scope, operand, context, count));
    // Each XNOR in a chain inverts once.
    const inverted = gate[1] && operands.length % 2 === 0;
    return eachBit(count, (bit) =>
      driving(
        invertedIf(
          inverted,
          combine(
            gate[0],
            columns.map((bits) => valueOf(bits[bit])),
          ),
        ),
      ),
    );
  }
  if (isLogical(operator)) {
    const truths = operands.map((operand) => truthOf(scope, operand));
    return [driving(combine(operator === '&&' ? 'and' : 'or', truths))];
  }
  if (isEquality(operator)) return equalityDrives(scope, expression);
  if (isShift(operator)) return shiftDrives(scope, expression, context, count);
  throw unsupported(expression);
}

function equalityDrives(scope: Scope, { operator, operands }: Binary): Drive[] {
  const [first, ...others] = operands;
  let result: Drive[] | undefined;
  for (const operand of others) {
    const common = widest([result ? oneBit : typeOf(scope, first), typeOf(scope, operand)]);
    const left = result
      ? fitted(result, common.width)
      : drivesIn(scope, first, common, common.width);
    const right = drivesIn(scope, operand, common, common.width).map(valueOf);
    const differences = left
      .map(valueOf)
      .map((bit, index) =>
        right[index] === one ? not(bit) : bit === one ? not(right[index]) : xor(bit, right[index]),
      );
    result = [driving(invertedIf(operator[0] === '=', combine('or', differences)))];
  }
  return result as Drive[];
}

/** A shift by a constant is wiring, and a constant shifted by nets is a look-up table. */
function shiftDrives(scope: Scope, expression: Binary, context: ValueType, count: number): Drive[] {
  const { operator, operands } = expression;
  const [first, ...amounts] = operands;
  const { width, isSigned } = context;
  let drives = drivesIn(scope, first, context, width);
  for (const amount of amounts) {
    scope.draft.countExpansion(width, expression);
    if (isConstant(scope, amount)) {
      const by = amountOf(scope, amount);
      drives =
        by === undefined
          ? drives.map(() => digitDrives.x)
          : shifted(operator, drives, by, isSigned, low);
      continue;
    }
    if (amounts.length > 1 || !isConstant(scope, first)) throw unsupported(expression);
    const [table, selects] = [drives, selectsOf(scope, amount, count)];
    const fill = operator === '>>>' && isSigned ? table[width - 1] : low;
    return eachBit(count, (bit) =>
      lookUp(selects, (by) => table[operator[0] === '<' ? bit - by : bit + by] ?? fill),
    );
  }
  return drives;
}

/** `TABLE[{b, a}]` is a look-up table too. */
function indexedParameter(scope: Scope, reference: Reference): Drive {
  const { select } = reference;
  const parameter = scope.parameterOf(reference)?.();
  if (!select || select.mode || !parameter)
    throw new NotNetlist(reference, 'an index or a size that is not a constant');
  const { left, right } = parameter.range;
  const { digits } = constantOf(scope, { ...reference, select: undefined });
  const selects = selectsOf(scope, select.left, 1);
  const { isSigned } = typeOf(scope, select.left);
  return lookUp(selects, (entry) => {
    const index = isSigned ? Number(BigInt.asIntN(selects.length, BigInt(entry))) : entry;
    return digitDrives[digits[left >= right ? index - right : right - index] ?? 'x'];
  });
}

function selectsOf(scope: Scope, expression: Expression, tables: number): Logic[] {
  const selects = bitsOf(scope, expression);
  if (selects.length > mostSelects)
    throw new NotNetlist(expression, `a look-up table of more than ${mostSelects} inputs`);
  scope.draft.countExpansion(
    tables * Math.max(0, 2 ** selects.length - 64) + tables - 1,
    expression,
  );
  return selects;
}

function lookUp(selects: readonly Logic[], entryAt: (index: number) => Drive): Drive {
  const tree = (depth: number, first: number): Drive =>
    depth === 0
      ? entryAt(first)
      : chosen(
          selects[depth - 1],
          tree(depth - 1, first + 2 ** (depth - 1)),
          tree(depth - 1, first),
        );
  const { logic, enable } = tree(selects.length, 0);
  // A simulator gives x if any bit of the index is x. This term is X then, and otherwise 0.
  const doubt = or(...selects.map((select) => and(select, not(select))));
  return { logic: xor(logic, doubt), enable: enable && xor(enable, doubt) };
}

/** The nets that carry an expression to a pin. Constants and logic get a net and a cell for it. */
export function sourcesOf(scope: Scope, expression: Expression, width: number): Terminal[] {
  const { draft } = scope;
  return drivesOf(scope, expression, width).map((drive) => {
    if (drive.logic.kind === 'pin' && !drive.enable) return draft.operands[drive.logic.pin];
    const terminal = draft.unnamedTerminal(expression);
    draft.drive(terminal, drive, expression);
    return terminal;
  });
}
