import { limits } from '../limits';
import type { SourceText } from '../source';
import { InputError } from '../../base/errors';
import { quoted } from '../../base/wording';

export interface Group {
  readonly kind: string;
  readonly names: readonly string[];
  readonly attributes: Map<string, string>;
  /** The attributes that are written with brackets, such as `members (A, B)`. */
  readonly lists: Map<string, string[]>;
  readonly groups: Group[];
}

export const inside = (group: Group, ...kinds: string[]): Group[] =>
  group.groups.filter(({ kind }) => kinds.includes(kind));

const newGroup = (kind: string, names: readonly string[]): Group => ({
  kind,
  names,
  attributes: new Map(),
  lists: new Map(),
  groups: [],
});

/** Throws an `InputError` if the file cannot be read. */
export type IncludeReader = (name: string, includingPath: string) => SourceText;

export class LibertyError extends Error {
  constructor(
    readonly source: SourceText,
    readonly offset: number,
    message: string,
  ) {
    super(message);
  }
}

/** Timing and power tables are nearly all of a library, and are passed over without being parsed. */
const keptGroups = new Set(
  'library type cell pin pg_pin bus bundle ff latch ff_bank latch_bank statetable test_cell'.split(
    ' ',
  ),
);

const mostIncludes = 5000;

const blanks = /(?:\s|\\(?=\s))+/y;
const word = /[^\s(){}:;,"\\]+(?::\d+\])?/y;
const bareValue = /(?:[^;}\r\n/\\]|\/(?![*/])|\\\r?\n?)*/y;
const restOfLine = /[^\r\n]*/y;
const structure = /[{}"]|\/[*/]/g;

/** The groups of a Liberty file that bear on logic. */
export function parseLiberty(source: SourceText, readInclude?: IncludeReader): Group {
  const root = newGroup('', []);
  let [includeCount, size] = [0, 0];
  const parseFile = (file: SourceText, into: Group, including: readonly SourceText[]): void => {
    const chain = [...including, file];
    parseInto(into, file, (name, group) => {
      if (!readInclude) throw new InputError(`${name} cannot be included here.`);
      const included = readInclude(name, file.path);
      // The text tells a circle by whatever path or link it closes.
      const again = chain.findIndex(({ text }) => text === included.text);
      if (again >= 0) {
        const circle = [...chain.slice(again), included].map(({ path }) => path).join(' → ');
        throw new InputError(`${included.path} includes itself: ${circle}.`);
      }
      size += included.text.length;
      if (chain.length > limits.nesting || ++includeCount > mostIncludes || size > limits.fileBytes)
        throw new InputError(
          `A library may include ${mostIncludes} files of ${limits.fileBytes / 2 ** 20} MB in all, nested ${limits.nesting} deep.`,
        );
      parseFile(included, group, chain);
    });
  };
  parseFile(source, root, []);
  return root;
}

function parseInto(
  root: Group,
  source: SourceText,
  include: (name: string, into: Group) => void,
): void {
  const { text } = source;
  const open = [{ group: root, start: 0 }];
  let at = 0;

  const match = (pattern: RegExp): string => {
    const start = (pattern.lastIndex = at);
    if (pattern.test(text)) at = pattern.lastIndex;
    return text.slice(start, at);
  };
  const skipPast = (closing: string, from: number, what: string): void => {
    const found = text.indexOf(closing, from);
    if (found < 0)
      throw new LibertyError(source, at, `This ${what} is not closed. The file may be cut short.`);
    at = found + closing.length;
  };
  const peek = (): string | undefined => {
    for (match(blanks); text[at] === '/'; match(blanks)) {
      if (text[at + 1] === '*') skipPast('*/', at + 2, 'comment');
      else if (text[at + 1] === '/') match(restOfLine);
      else break;
    }
    return text[at];
  };
  const string = (): string => {
    const start = at + 1;
    do skipPast('"', at + (at < start ? 1 : 0), 'string');
    while (text[at - 2] === '\\');
    return text.slice(start, at - 1);
  };
  const unexpected = (wanted: string): Error =>
    new LibertyError(
      source,
      at,
      `Expected ${wanted}, but ${at < text.length ? `found ${quoted([...text.slice(at, at + 2)][0])}` : 'the file ends'}.`,
    );
  const list = (): string[] => {
    const values: string[] = [];
    for (at++; peek() !== ')';) {
      if (text[at] === ',' || text[at] === ':') at++;
      else if (text[at] === '"') values.push(string());
      else if (values.push(match(word)) && !values.at(-1)) throw unexpected("')'");
    }
    at++;
    return values;
  };
  const skipGroup = (start: number): void => {
    for (let depth = 1; depth > 0;) {
      structure.lastIndex = at;
      if (!structure.test(text))
        throw new LibertyError(
          source,
          start,
          'This group is not closed. The file may be cut short.',
        );
      at = structure.lastIndex - 1;
      if (text[at] === '"') string();
      else if (text[at] === '{' || text[at] === '}') depth += text[at++] === '{' ? 1 : -1;
      else if (--at >= 0) peek();
    }
  };

  for (let next = peek(); next !== undefined; next = peek()) {
    const start = at;
    const { group } = open[open.length - 1];
    if (next === ';' || (next === '}' && group !== root)) {
      if (text[at++] === '}') open.pop();
      continue;
    }
    const name = next === '"' ? string() : match(word);
    if (!name) throw unexpected('an attribute or a group');
    if (peek() === ':') {
      at++;
      const value = peek() === '"' ? string() : '';
      group.attributes.set(name, value + match(bareValue).trim());
      continue;
    }
    if (text[at] !== '(') throw unexpected(`':' or '(' after ${quoted(name)}`);
    const names = list();
    if (peek() !== '{') {
      if (name === 'members') group.lists.set(name, names);
      try {
        if (name === 'include_file') include(names.join(' '), group);
      } catch (error) {
        throw error instanceof InputError ? new LibertyError(source, start, error.message) : error;
      }
      continue;
    }
    at++;
    if (keptGroups.has(name) && open.length < limits.nesting) {
      const inner = newGroup(name, names);
      group.groups.push(inner);
      open.push({ group: inner, start });
    } else {
      skipGroup(start);
    }
  }
  if (open.length > 1)
    throw new LibertyError(
      source,
      open[open.length - 1].start,
      'This group is not closed. The file may be cut short.',
    );
}
