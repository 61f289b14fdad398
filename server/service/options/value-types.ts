// The kinds of value that an option can have: as a word on the command line, and as JSON.
import type { Shard } from '../../atpg/combinational/task';
import { UsageError } from '../../base/errors';
import { grouped } from '../../base/wording';
import { scanStrategies } from '../../circuit/scan/selection';
import { fixableRules } from '../../dft/drc/fixes';
import { type RuleSettings, severities, type Severity } from '../../dft/drc/rule';
import { type RuleId, ruleIds, rules } from '../../dft/drc/table';
import { isFields, isHold } from '../formats/common/json-file';

export interface ValueType<Value> {
  /** Finishes the sentence "It must be …". */
  readonly wanted: string;
  readonly schema: Readonly<Record<string, unknown>>;
  readonly accepts: (value: unknown) => boolean;
  /** Reads a flag's word. Left out for a flag that takes none. */
  parse?(text: string, earlier: Value | undefined, note: (message: string) => void): Value;
  readonly choices?: readonly string[];
  readonly isRepeatable?: boolean;
  /** What a setting holds while it is not set. */
  readonly blank?: unknown;
  /** What is usable of a setting that is partly wrong, which the editor underlines. */
  salvage?(value: unknown): unknown;
  /** Makes the paths in a value absolute. */
  resolve?(value: Value, pathOf: (name: string) => string): Value;
  /** Joins a value with one that it takes precedence over. By default that one is dropped. */
  over?(value: Value, under: Value): Value;
}

const isString = (value: unknown): value is string => typeof value === 'string';

const fieldsWhere =
  (isKept: (value: unknown) => boolean) =>
  (value: unknown): unknown =>
    isFields(value)
      ? Object.fromEntries(Object.entries(value).filter(([, field]) => isKept(field)))
      : value;

function refuse(advice: string): never {
  throw new UsageError(advice);
}

export const toggle: ValueType<boolean> = {
  wanted: 'true or false',
  schema: { type: 'boolean' },
  accepts: (value) => typeof value === 'boolean',
  blank: false,
  over: (value, under) => value || under,
};

export const text = (wanted: string): ValueType<string> => ({
  wanted,
  schema: { type: 'string' },
  accepts: isString,
  parse: (word) => word,
  blank: '',
});

export const file: ValueType<string> = {
  ...text('a file'),
  resolve: (name, pathOf) => pathOf(name),
};

export const list = (wanted: string): ValueType<readonly string[]> => ({
  wanted,
  schema: { type: 'array', items: { type: 'string' } },
  accepts: (value) => Array.isArray(value) && value.every(isString),
  parse: (word, earlier = []) => [...earlier, word],
  isRepeatable: true,
  blank: [],
  salvage: (value) => (Array.isArray(value) ? value.map(String) : value),
  over: (value, under) => [...value, ...under],
});

const macroPattern = /^[A-Za-z_][\w$]*(=[^\r\n]*)?$/;
const isMacro = (value: unknown): boolean => isString(value) && macroPattern.test(value);

/** Of two values for one name, the later holds. */
export const macros: ValueType<readonly string[]> = {
  ...list('a list of macros, each NAME or NAME=VALUE'),
  schema: { type: 'array', items: { type: 'string', pattern: macroPattern.source } },
  accepts: (value) => Array.isArray(value) && value.every(isMacro),
  parse: (word, earlier = []) =>
    isMacro(word) ? [...earlier, word] : refuse('Give NAME or NAME=VALUE, on one line.'),
  salvage: (value) => (Array.isArray(value) ? value.filter(isMacro) : value),
  over: (value, under) => [...under, ...value],
};

export const files: ValueType<readonly string[]> = {
  ...list('a list of files'),
  resolve: (names, pathOf) => names.map((name) => pathOf(name)),
};

/** `meanings` are shown beside the choices in the settings and the manual. */
export function oneOf<Name extends string>(
  choices: readonly Name[],
  meanings?: Readonly<Record<Name, string>>,
): ValueType<Name> {
  return {
    wanted: choices.map((name) => `"${name}"`).join(' or '),
    schema: {
      type: 'string',
      enum: choices,
      ...(meanings && { enumDescriptions: choices.map((name) => meanings[name]) }),
    },
    accepts: (value) => choices.some((name) => name === value),
    parse: (word) =>
      choices.find((name) => name === word) ?? refuse(`Allowed choices are ${choices.join(', ')}.`),
    choices,
    blank: '',
  };
}

function numeric(
  type: 'integer' | 'number',
  form: RegExp,
  lowest: number,
  highest: number,
): ValueType<number> {
  const range =
    highest < Infinity ? `from ${lowest} to ${grouped(highest)}` : `of at least ${lowest}`;
  const wanted = `a ${type === 'integer' ? 'whole ' : ''}number ${range}`;
  const accepts = (value: unknown): boolean =>
    typeof value === 'number' &&
    value >= lowest &&
    value <= highest &&
    (type === 'number' || Number.isInteger(value));
  return {
    wanted,
    schema: { type, minimum: lowest, ...(highest < Infinity && { maximum: highest }) },
    accepts,
    parse: (word) =>
      form.test(word) && accepts(Number(word)) ? Number(word) : refuse(`Give ${wanted}.`),
    blank: 0,
    salvage: (value) => (typeof value === 'number' ? Math.min(value, highest) : value),
  };
}

export const integer = (lowest: number, highest = Infinity): ValueType<number> =>
  numeric('integer', /^\d{1,15}$/, lowest, highest);

export const decimal = (lowest: number, highest = Infinity): ValueType<number> =>
  numeric('number', /^(\d+\.?\d*|\.\d+)$/, lowest, highest);

export const portLevels: ValueType<Readonly<Record<string, 0 | 1>>> = {
  wanted: 'an object that gives 0 or 1 for each port',
  schema: { type: 'object', additionalProperties: { type: 'integer', enum: [0, 1] } },
  accepts: isHold,
  parse(word, earlier = {}, note) {
    const [, port, digit] = /^(.+)=([01])$/.exec(word) ?? refuse('Write it as PORT=0 or PORT=1.');
    const level = digit === '1' ? 1 : 0;
    if (earlier[port] === 1 - level)
      note(`${port}=${1 - level} has no effect: a later ${word} takes its place.`);
    return { ...earlier, [port]: level };
  },
  isRepeatable: true,
  blank: {},
  salvage: fieldsWhere((level) => level === 0 || level === 1),
  over: (value, under) => ({ ...under, ...value }),
};

export const isPlanFile = (choice: string): boolean => /\.json$/i.test(choice);

const isScanChoice = (value: unknown): boolean =>
  isString(value) && (isPlanFile(value) || scanStrategies.some((name) => name === value));
const scanChoices = `one of ${scanStrategies.join(', ')}, or a plan's .json file`;

export const scanChoice: ValueType<string> = {
  wanted: scanChoices,
  schema: {
    type: 'string',
    examples: [...scanStrategies, 'plan.json'],
    pattern: `^(${scanStrategies.join('|')}|.*\\.json)$`,
  },
  accepts: isScanChoice,
  parse: (word) => (isScanChoice(word) ? word : refuse(`Give ${scanChoices}.`)),
  blank: '',
  resolve: (choice, pathOf) => (isPlanFile(choice) ? pathOf(choice) : choice),
};

const isSeverity = (value: unknown): value is Severity => severities.some((name) => name === value);

export const ruleSeverities: ValueType<RuleSettings['severities']> = {
  wanted: 'an object that gives a severity for each rule',
  schema: {
    type: 'object',
    additionalProperties: false,
    patternProperties: { [`^(${ruleIds.join('|')})$`]: { type: 'string', enum: severities } },
  },
  accepts: isFields,
  parse(word, earlier) {
    const [rule, severity] = word.split('=');
    if (!ruleIds.some((id) => id === rule)) refuse(`The rules are ${ruleIds.join(', ')}.`);
    if (!isSeverity(severity)) refuse(`The severities are ${severities.join(', ')}.`);
    return { ...earlier, [rule]: severity };
  },
  isRepeatable: true,
  blank: Object.fromEntries(ruleIds.map((id) => [id, rules[id].severity])),
  salvage: fieldsWhere(isSeverity),
};

/** For a value that only a flag gives, so that it has no form in JSON. */
const flagOnly = <Value>(parse: ValueType<Value>['parse']): ValueType<Value> => ({
  wanted: 'given as a flag',
  schema: {},
  accepts: () => false,
  parse,
});

export const fixableRuleList: ValueType<readonly RuleId[]> = {
  ...flagOnly<readonly RuleId[]>((word, earlier = []) => [
    ...earlier,
    fixableRules.find((rule) => rule === word) ??
      refuse(`The rules with a fix are ${fixableRules.join(', ')}.`),
  ]),
  isRepeatable: true,
};

export const shardOf = (most: number): ValueType<Shard> =>
  flagOnly((word) => {
    const [index, count] = (/^(\d+)\/(\d+)$/.exec(word) ?? []).slice(1).map(Number);
    return index >= 1 && index <= count && count <= most
      ? { index, count }
      : refuse(`Write it as I/N, with I from 1 to N, and N at most ${most}.`);
  });

export const idCode = flagOnly<number>((word) => {
  const code = /^(0x)?[\da-f]{1,8}$/i.test(word) ? parseInt(word, 16) : 0;
  // The manufacturer 0x7f is kept for finding the end of a board's chain.
  return code % 2 === 1 && ((code >> 1) & 0x7f) !== 0x7f
    ? code
    : refuse(
        'Give up to eight hexadecimal digits. The lowest bit must be 1, and the next seven not all 1.',
      );
});
