/** A logic value is 0, 1 or X (unknown). */
export const X = 2;
export type Value = 0 | 1 | typeof X;

export type Operator = 'and' | 'or' | 'xor';

export interface LogicGate {
  readonly kind: Operator;
  readonly inverted: boolean;
  readonly operands: readonly Logic[];
}

/** What a cell computes from its pins and its stored state. Operands may be shared. */
export type Logic =
  | { readonly kind: 'pin'; readonly pin: number }
  | { readonly kind: 'state' }
  | { readonly kind: 'constant'; readonly value: Value }
  | LogicGate;

export const zero: Logic = { kind: 'constant', value: 0 };
export const one: Logic = { kind: 'constant', value: 1 };
export const unknown: Logic = { kind: 'constant', value: X };
export const state: Logic = { kind: 'state' };

export const constant = (value: Value): Logic => [zero, one, unknown][value];
export const pin = (index: number): Logic => ({ kind: 'pin', pin: index });
export const isGate = (logic: Logic): logic is LogicGate => 'operands' in logic;

/** Makes a gate. Neutral constants are dropped, but pins never are, since each has its faults. */
export function combine(kind: Operator, operands: readonly Logic[]): Logic {
  const neutral = kind === 'and' ? one : zero;
  const kept = operands.filter((operand) => operand !== neutral);
  if (kept.length < 2) return kept[0] ?? neutral;
  return { kind, inverted: false, operands: kept };
}

export const and = (...operands: Logic[]): Logic => combine('and', operands);
export const or = (...operands: Logic[]): Logic => combine('or', operands);
export const xor = (...operands: Logic[]): Logic => combine('xor', operands);

export function not(logic: Logic): Logic {
  if (logic.kind === 'constant') return logic === unknown ? unknown : logic === one ? zero : one;
  if (isGate(logic)) return { ...logic, inverted: !logic.inverted };
  return { kind: 'and', inverted: true, operands: [logic] };
}

export function choose(select: Logic, whenOne: Logic, whenZero: Logic): Logic {
  if (select === one || (whenOne === whenZero && whenOne.kind === 'constant')) return whenOne;
  if (select === zero) return whenZero;
  if (whenOne === zero) return and(not(select), whenZero);
  if (whenZero === zero) return and(select, whenOne);
  if (whenOne === one) return or(select, whenZero);
  if (whenZero === one) return or(not(select), whenOne);
  return or(and(select, whenOne), and(not(select), whenZero));
}

/** Folds logic from its leaves up, visiting each shared operand once. */
export function folder<Result>(
  atLeaf: (leaf: Exclude<Logic, LogicGate>) => Result,
  atGate: (gate: LogicGate, operands: Result[]) => Result,
): (logic: Logic) => Result {
  const results = new Map<Logic, Result>();
  // The stack is explicit, because a long if-else chain or a cell model can nest deeply.
  return (root) => {
    const stack = [root];
    while (stack.length > 0) {
      const logic = stack[stack.length - 1];
      if (!results.has(logic)) {
        if (isGate(logic)) {
          const waiting = logic.operands.filter((operand) => !results.has(operand));
          for (const operand of waiting.reverse()) stack.push(operand);
          if (waiting.length > 0) continue;
          const operands = logic.operands.map((operand) => results.get(operand) as Result);
          results.set(logic, atGate(logic, operands));
        } else {
          results.set(logic, atLeaf(logic));
        }
      }
      stack.pop();
    }
    return results.get(root) as Result;
  };
}

/** Returns a function that copies logic with other pins, and perhaps another state, put in. */
export function substitution(
  forPin: (index: number) => Logic,
  forState = state,
): (logic: Logic) => Logic {
  return folder<Logic>(
    (leaf) => (leaf.kind === 'pin' ? forPin(leaf.pin) : leaf.kind === 'state' ? forState : leaf),
    (gate, operands) => ({ ...gate, operands }),
  );
}

/** The same logic with no 0 or 1 inside it. Pins that no longer matter may be dropped. */
export const withConstantsFolded = (logic: Logic): Logic =>
  folder<Logic>(
    (leaf) => leaf,
    ({ kind, inverted }, operands) => {
      const deciding = kind === 'and' ? zero : one;
      const flips = kind === 'xor' ? operands.filter((operand) => operand === one).length : 0;
      const result =
        kind !== 'xor' && operands.includes(deciding)
          ? deciding
          : combine(kind, flips > 0 ? operands.filter((operand) => operand !== one) : operands);
      return inverted === (flips % 2 === 1) ? result : not(result);
    },
  )(logic);

export function evaluate(logic: Logic, pinValue: (index: number) => Value): Value {
  return folder<Value>(
    (leaf) => (leaf.kind === 'pin' ? pinValue(leaf.pin) : leaf.kind === 'state' ? X : leaf.value),
    ({ kind, inverted }, values) => {
      const deciding = kind === 'or' ? 1 : 0;
      let result: number;
      if (kind !== 'xor' && values.includes(deciding)) result = deciding;
      else if (values.includes(X)) return X;
      else if (kind !== 'xor') result = deciding ^ 1;
      else result = values.reduce<number>((sum, value) => sum ^ value, 0);
      return (result ^ Number(inverted)) as Value;
    },
  )(logic);
}

/** Looks through buffers and inverters. */
export function literalOf(logic: Logic): { base: Logic; inverted: boolean } {
  let base = logic;
  let inverted = false;
  while (isGate(base) && base.operands.length === 1) {
    inverted = inverted !== base.inverted;
    base = base.operands[0];
  }
  return { base, inverted };
}

export function pinsOf(logic: Logic): number[] {
  const pins = new Set<number>();
  folder<void>(
    (leaf) => void (leaf.kind === 'pin' && pins.add(leaf.pin)),
    () => undefined,
  )(logic);
  return [...pins];
}
