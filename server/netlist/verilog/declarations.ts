import { netsOf, type Signal } from '../design';
import { one, zero } from '../logic';
import { ReadingError } from '../problem';
import { verilogName } from './lexer';
import { pullTypes } from './primitives';
import type { Scope } from './scope';
import { type Bounds, indicesOf, sizeOf } from './selects';
import { evenStrength, levels } from './strengths';
import type { Declaration, Name } from './syntax';

const plainTypes = new Set(['wire', 'tri', 'reg', 'uwire']);

/** A supply net and a pulled net bring their own driver. */
export function setNetType({ draft }: Scope, signal: Signal, netType: string, name: Name): void {
  if (netType === 'tri') signal.mayFloat = true;
  if (plainTypes.has(netType) || draft.netTypes.get(signal) === netType) return;
  draft.netTypes.set(signal, netType);
  const [, kind, level] = /^(supply|tri)([01])$/.exec(netType) ?? [];
  for (const net of kind ? netsOf(signal) : []) {
    const terminal = { net, start: name.start, end: name.end };
    if (kind === 'tri') draft.addCell(pullTypes[Number(level)], '', name, [terminal]);
    else
      draft.drive(terminal, { logic: level === '1' ? one : zero }, name, {
        strength: evenStrength(levels.supply),
      });
  }
}

/** The signals that a declaration gives one of its names: one, or the elements of an array. */
export function declare(
  scope: Scope,
  declaration: Declaration,
  name: Name,
  bounds?: Bounds,
): Signal[] {
  const { draft } = scope;
  const { netType, isSigned, dimensions } = declaration;
  const known = scope.ownSignal(name.text);
  if (scope.arrays.has(name.text) || scope.parameters.has(name.text) || (known && dimensions))
    throw new ReadingError('bad-connection', name, `${name.text} is declared twice.`);
  if (!known && bounds) draft.countExpansion(sizeOf(bounds) - 1, name);
  const signals = dimensions
    ? addArray(
        scope,
        name,
        dimensions.map((range) => scope.bounds(range)),
        bounds,
      )
    : [known ?? scope.addSignal(name, bounds)];
  const [{ range }] = signals;
  scope.mention(name, signals[0], 'declares');
  if (bounds && (bounds.left !== range?.left || bounds.right !== range.right))
    draft.report('bad-connection', name, `${name.text} is declared twice, with different ranges.`);
  for (const signal of signals) {
    if (isSigned) draft.signed.add(signal);
    if (netType) setNetType(scope, signal, netType, name);
  }
  return signals;
}

function addArray(
  scope: Scope,
  name: Name,
  dimensions: readonly Bounds[],
  bounds?: Bounds,
): Signal[] {
  const width = bounds ? sizeOf(bounds) : 1;
  const count = dimensions.reduce((product, dimension) => product * sizeOf(dimension), 1);
  scope.draft.countExpansion(count * (width + 4), name);
  const keys = dimensions.reduce(
    (starts, dimension) =>
      starts.flatMap((start) => indicesOf(dimension).map((index) => `${start}[${index}]`)),
    [''],
  );
  const elements = new Map(
    keys.map((key) => [
      key,
      scope.draft.addSpelledSignal(
        scope.prefix + name.text + key,
        scope.spelling + verilogName(name.text) + key,
        name,
        bounds,
      ),
    ]),
  );
  scope.arrays.set(name.text, { rank: dimensions.length, width, elements });
  return [...elements.values()];
}
