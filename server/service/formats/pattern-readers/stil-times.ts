import { quoted } from '../../../base/wording';
import { limits } from '../../../netlist/limits';
import type { Chosen } from './stil-blocks';
import type { Statement, StilSyntax } from './stil-syntax';

type Place = Pick<Statement, 'offset'>;

const prefixes = new Map(
  Object.entries({
    a: 1e-18,
    f: 1e-15,
    p: 1e-12,
    n: 1e-9,
    u: 1e-6,
    m: 1e-3,
    '': 1,
    k: 1e3,
    M: 1e6,
    G: 1e9,
  }),
);
const token =
  /((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(?:\s*([afpnumkMG]?)(?:s|Hz)\b)?|"[^"]*"|[\w.]+|\S/g;

/** Works out times such as `'period / 2 + 5ns'`, with the variables of the file's `Spec` blocks. */
export class StilTimes {
  /** By variable: the values that it may have. A time needs just one. */
  private readonly variables = new Map<string, string[]>();
  private readonly known = new Map<string, number>();

  constructor(
    private readonly syntax: StilSyntax,
    chosen: Chosen,
  ) {
    const entriesOf = (keyword: string, names?: readonly string[]): Statement[] =>
      syntax.statements.flatMap(({ words, block = [] }) =>
        words[0] === keyword && (names?.includes(words[1]) ?? true) ? block : [],
      );
    const selected = new Map(
      entriesOf('Selector', chosen('Selector')).map(({ words }) => [words[0], words[1]]),
    );
    const categories = chosen('Category');
    for (const { words, block = [] } of entriesOf('Spec'))
      for (const entry of block) {
        const [category, variable] =
          words[0] === 'Category' ? [words[1], entry.words[0]] : [entry.words[0], words[1]];
        const choice = selected.get(variable) ?? 'Typ';
        const value =
          entry.value?.text ?? entry.block?.find((part) => part.words[0] === choice)?.words[1];
        if (value === undefined || (categories.length > 0 && !categories.includes(category)))
          continue;
        if (!this.variables.get(variable)?.push(value)) this.variables.set(variable, [value]);
      }
  }

  /** `previous` is the time of the event before, which `@` stands for. */
  secondsOf(expression: string | undefined, place: Place, previous?: number): number {
    // Sums of decimal fractions must compare equal where they are meant to.
    const seconds = Number(this.valueOf(expression ?? '', place, previous, 0).toPrecision(12));
    if (Number.isFinite(seconds)) return seconds;
    throw this.syntax.unsupported(
      place,
      `the time ${quoted(expression?.replaceAll("'", '') ?? '')}`,
    );
  }

  /** NaN where the expression is none that can be worked out. */
  private valueOf(text: string, place: Place, previous: number | undefined, depth: number): number {
    const tokens = [...(/^'([^]*)'$/.exec(text)?.[1] ?? '').matchAll(token)];
    let at = 0;
    const take = (...wanted: string[]): string | undefined =>
      wanted.includes(tokens[at]?.[0]) ? tokens[at++][0] : undefined;
    const factor = (level: number): number => {
      if (level > limits.nesting || at >= tokens.length) return NaN;
      const sign = take('+', '-');
      if (sign) return (sign === '-' ? -1 : 1) * factor(level + 1);
      if (take('(')) return sum(level + 1) + (take(')') ? 0 : NaN);
      if (take('@')) return previous ?? NaN;
      const [name, number, prefix = ''] = tokens[at++] as (string | undefined)[];
      return number
        ? Number(number) * (prefixes.get(prefix) as number)
        : this.variable((name as string).replaceAll('"', ''), place, level + 1);
    };
    const product = (level: number): number => {
      let value = factor(level);
      for (let sign; (sign = take('*', '/'));)
        value = sign === '*' ? value * factor(level) : value / factor(level);
      return value;
    };
    const sum = (level: number): number => {
      let value = product(level);
      for (let sign; (sign = take('+', '-'));) value += (sign === '-' ? -1 : 1) * product(level);
      return value;
    };
    const value = sum(depth);
    return at === tokens.length ? value : NaN;
  }

  private variable(name: string, place: Place, depth: number): number {
    const values = this.variables.get(name) ?? [];
    if (values.length > 1)
      throw this.syntax.error(place, `No PatternExec says which Category gives ${quoted(name)}.`);
    if (!this.known.has(name)) {
      // A variable that depends on itself then has no value.
      this.known.set(name, NaN);
      this.known.set(name, this.valueOf(values[0] ?? '', place, undefined, depth));
    }
    return this.known.get(name) as number;
  }
}
