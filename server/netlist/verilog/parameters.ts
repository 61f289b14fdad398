import { ReadingError } from '../problem';
import type { Span } from '../source';
import { counted } from '../../base/wording';
import { constantOf } from './constant-expressions';
import { type Constant, integerType } from './constants';
import type { Scope } from './scope';
import { type Bounds, sizeOf } from './selects';
import {
  type Defparam,
  type Expression,
  type Instantiation,
  type ModuleSyntax,
  NotNetlist,
  type Parameter,
} from './syntax';

export interface ParameterValue extends Constant {
  readonly range: Bounds;
}

/** A value for a parameter, from an instance's `#(...)` or from a `defparam`. */
export interface Override {
  /** The instances and generate blocks on the way down, then the parameter. */
  readonly path: readonly string[];
  readonly value: Expression;
  /** Where the value's names are looked up. */
  readonly scope: Scope;
  readonly defparam?: Span;
}

const typeWidths = new Map([
  ['integer', integerType.width],
  ['time', 64],
]);

/** By IEEE 1364, 12.2: what the declaration leaves open comes from the final value. */
function valueOf(scope: Scope, parameter: Parameter, override?: Override): ParameterValue {
  const { name, type, range } = parameter;
  if (type?.startsWith('real')) throw new NotNetlist(name, 'a real number');
  const bounds = range && scope.bounds(range);
  const width = bounds ? sizeOf(bounds) : typeWidths.get(type ?? '');
  const { digits, isSigned } = constantOf(
    override?.scope ?? scope,
    (override ?? parameter).value,
    width,
  );
  return {
    digits,
    isSigned: type === 'signed' || type === 'integer' || (width === undefined && isSigned),
    range: bounds ?? { left: digits.length - 1, right: 0 },
  };
}

/**
 * Gives the scope its parameters, and returns a text that is the same wherever their values are.
 * A value that cannot be had matters only once it is read: netlists carry delays that nothing reads.
 */
export function declareParameters(
  scope: Scope,
  parameters: readonly Parameter[],
  overrides: readonly Override[],
): string {
  const given = new Map<string, Override>();
  // A defparam beats `#(...)`, and the last one in the text beats the others.
  const rank = ({ defparam }: Override): number => defparam?.start ?? -1;
  for (const override of overrides.toSorted((a, b) => rank(a) - rank(b))) {
    if (override.path.length > 1) scope.passDown(override);
    else given.set(override.path[0], override);
  }
  let depth = 0;
  for (const parameter of parameters) {
    const override = parameter.isLocal ? undefined : given.get(parameter.name.text);
    if (override) given.delete(parameter.name.text);
    let known: ParameterValue | Error | undefined;
    scope.parameters.set(parameter.name.text, () => {
      if (!known) {
        const message = `${parameter.name.text} is used before it has a value.`;
        known = new ReadingError('syntax', parameter.name, message);
        // The standard allows no use before the declaration. A few steps ahead are followed.
        if (depth++ < 4) known = attempted(() => valueOf(scope, parameter, override));
        depth--;
      }
      if (known instanceof Error) throw known;
      return known;
    });
  }
  for (const [name, { defparam, value, scope: from }] of given) {
    const message = `${scope.module.name} has no parameter ${name} that can be set.`;
    from.draft.report('bad-connection', defparam ?? value, message);
  }
  const values = parameters.map(({ name }) => {
    const value = attempted(scope.parameters.get(name.text) as () => ParameterValue);
    return value instanceof Error ? '?' : `${value.isSigned ? 's' : ''}${value.digits}`;
  });
  const below = overrides.filter(({ path }) => path.length > 1);
  return [
    ...values,
    ...below.map((one) => `${one.scope.id}@${rank(one)}:${one.path.join('/')}`),
  ].join(' ');
}

function attempted(evaluate: () => ParameterValue): ParameterValue | Error {
  try {
    return evaluate();
  } catch (error) {
    if (error instanceof NotNetlist) return error;
    if (error instanceof ReadingError && error.problem.rule !== 'too-large') return error;
    throw error;
  }
}

/** What an instance's `#(...)` sets. */
export function overridesOf(
  instance: Instantiation,
  syntax: ModuleSyntax,
  scope: Scope,
): Override[] {
  if (instance.parameters.length === 0) return [];
  const names = syntax.parameters.flatMap(({ name, isLocal }) => (isLocal ? [] : name.text));
  return instance.parameters.flatMap((connection, position) => {
    const { name, value } = connection;
    if (name && !names.includes(name.text)) {
      const message = `${syntax.name.text} has no parameter ${name.text}.`;
      throw new ReadingError('bad-connection', name, message);
    }
    if (!name && position >= names.length) {
      // Old netlists give delays to modules in this way.
      const message = `${syntax.name.text} has ${counted(names.length, 'parameter')}, so this value sets nothing.`;
      scope.draft.warn(connection, message);
      return [];
    }
    return value ? [{ path: [name?.text ?? names[position]], value, scope }] : [];
  });
}

export function overrideOfDefparam(scope: Scope, { target, value }: Defparam): Override {
  if (target.kind !== 'reference' || target.select || !target.path) {
    const message = 'A defparam must name a whole parameter of an instance, as in u.WIDTH.';
    throw new ReadingError('bad-connection', target, message);
  }
  return { path: [...scope.stepsOf(target), target.name.text], value, scope, defparam: target };
}
