import { limits } from '../limits';
import { quoted } from '../../base/wording';

export interface Group {
  readonly kind: string;
  readonly names: readonly string[];
  readonly attributes: Map<string, string>;
  readonly groups: Group[];
}

export class LibertyError extends Error {
  constructor(
    readonly offset: number,
    message: string,
  ) {
    super(message);
  }
}

/** Timing and power tables are nearly all of a library, and are passed over without being parsed. */
const keptGroups = new Set(
  'library cell pin pg_pin bus bundle ff latch ff_bank latch_bank statetable test_cell'.split(' '),
);

const blanks = /(?:\s|\\(?=\s))+/y;
const word = /[^\s(){}:;,"\\]+/y;
const bareValue = /(?:[^;}\r\n/\\]|\/(?![*/])|\\\r?\n?)*/y;
const restOfLine = /[^\r\n]*/y;
const structure = /[{}"]|\/[*/]/g;

/** The groups of a Liberty file that bear on logic. */
export function parseLiberty(text: string): Group {
  const root: Group = { kind: '', names: [], attributes: new Map(), groups: [] };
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
      throw new LibertyError(at, `This ${what} is not closed. The file may be cut short.`);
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
      at,
      `Expected ${wanted}, but ${at < text.length ? `found ${quoted(text[at])}` : 'the file ends'}.`,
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
        throw new LibertyError(start, 'This group is not closed. The file may be cut short.');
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
    if (peek() !== '{') continue;
    at++;
    if (keptGroups.has(name) && open.length < limits.nesting) {
      const inner: Group = { kind: name, names, attributes: new Map(), groups: [] };
      group.groups.push(inner);
      open.push({ group: inner, start });
    } else {
      skipGroup(start);
    }
  }
  if (open.length > 1)
    throw new LibertyError(
      open[open.length - 1].start,
      'This group is not closed. The file may be cut short.',
    );
  return root;
}
