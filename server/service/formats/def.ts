import { InputError } from '../../base/errors';
import { quoted } from '../../base/wording';
import type { Point } from '../../circuit/scan/ordering';
import type { Placement } from '../../circuit/scan/planning';
import { SourceFile, type SourceText } from '../../netlist/source';

type Fail = (offset: number, message: string) => InputError;

interface Statement {
  readonly offset: number;
  /** The first word, in capitals. */
  readonly keyword: string;
  readonly words: readonly string[];
}

/** Strings and comments open only at the start of a word, and a backslash makes any character part of a name. */
function* statementsOf(text: string, fail: Fail): Generator<Statement> {
  const token = /#[^\r\n]*|"(?:[^"\\]+|\\[^])*"?|;|(?:[^\s;\\]+|\\\S?)+/g;
  let [offset, keyword, words] = [0, '', [] as string[]];
  for (let match; (match = token.exec(text));) {
    const [word] = match;
    if (word.startsWith('#')) continue;
    if (words.length === 0) [offset, keyword] = [match.index, word.toUpperCase()];
    // These two hold free text, in which a quote or a # means nothing.
    if (words.length === 0 && (keyword === 'HISTORY' || keyword === 'BEGINEXT')) {
      const end = keyword === 'HISTORY' ? /;/g : /"[^"\r\n]*"|(?<!\S)(ENDEXT)(?![^\s;])/gi;
      end.lastIndex = token.lastIndex;
      let found = end.exec(text);
      while (found?.[0].startsWith('"')) found = end.exec(text);
      if (!found) throw fail(offset, `This ${keyword} has no end. Is the file cut short?`);
      token.lastIndex = end.lastIndex;
      continue;
    }
    if (word !== ';') words.push(word);
    if (word !== ';' && !(keyword === 'END' && words.length === 2)) continue;
    yield { offset, keyword, words };
    words = [];
  }
}

const decimal = String.raw`([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)`;
const point = new RegExp(String.raw`^\( ?${decimal} ${decimal} ?\)`, 'i');

function placeOf({ offset, words }: Statement, fail: Fail): Point | undefined {
  if (words[0] !== '-' || words.length < 3)
    throw fail(offset, "A component starts with '-', its name and its cell.");
  const at = words.findIndex(
    (word, position) =>
      position > 3 && words[position - 1] === '+' && /^(PLACED|FIXED|COVER)$/i.test(word),
  );
  if (words.includes('-', 3))
    throw fail(offset, `The component ${quoted(words[1])} does not end with ';'.`);
  if (at < 0) return undefined;
  const [x, y] = (point.exec(words.slice(at + 1, at + 5).join(' ')) ?? []).slice(1).map(Number);
  if (Number.isFinite(x + y)) return [x, y];
  throw fail(offset, `The place of ${quoted(words[1])} is not two numbers in brackets.`);
}

/** The places of the components of a DEF file, in microns where it gives its units. */
export function readPlacement({ path, text }: SourceText): Placement {
  const fail: Fail = (offset, message) =>
    new InputError(`${new SourceFile(path, text).placeAt(offset)}: ${message}`);
  const components = new Map<string, Point | undefined>();
  const marks = { DIVIDERCHAR: '/', BUSBITCHARS: '[]' };
  let [unit, section, isClosed] = [1, -1, false];
  for (const statement of statementsOf(text, fail)) {
    const { offset, keyword, words } = statement;
    if ((isClosed = keyword === 'END' && words[1]?.toUpperCase() === 'COMPONENTS')) break;
    if (words.length === 0) continue;
    if (section >= 0) {
      const place = placeOf(statement, fail);
      if (components.has(words[1])) throw fail(offset, `${quoted(words[1])} is listed twice.`);
      components.set(words[1], place);
    } else if (keyword === 'COMPONENTS') section = offset;
    else if (words.at(-2) === 'COMPONENTS')
      throw fail(offset, "This statement does not end with ';'.");
    else if (keyword === 'UNITS') {
      unit = Number(words[3]);
      if (!(unit >= 1 && unit < Infinity))
        throw fail(offset, "Units are given as 'UNITS DISTANCE MICRONS 1000'.");
    } else if (keyword === 'DIVIDERCHAR' || keyword === 'BUSBITCHARS') {
      const given = /^"(.*)"$/.exec(words[1])?.[1].replace(/\\(.)/g, '$1');
      if (given?.length !== marks[keyword].length)
        throw fail(offset, `${keyword} is given in quotes, such as "${marks[keyword]}".`);
      marks[keyword] = given;
    }
  }
  if (section < 0) throw fail(0, 'This is not a DEF placement: it has no COMPONENTS.');
  if (!isClosed) throw fail(section, 'These COMPONENTS have no END. Is the file cut short?');

  const ours = new Map(
    [...(marks.DIVIDERCHAR + marks.BUSBITCHARS)].map((mark, at) => [mark, '/[]'[at]]),
  );
  const exact = (name: string): string =>
    name.replace(/\\?./g, (piece) => ours.get(piece) ?? piece.slice(-1));
  // Tools disagree on how to escape and divide the parts of a name, so a near match is second best.
  const loose = (name: string): string => exact(name.replaceAll('\\', '')).replaceAll('.', '/');
  const [byExact, byLoose] = [exact, loose].map((keyOf) => {
    const index = new Map<string, string[]>();
    for (const name of components.keys())
      if (!index.get(keyOf(name))?.push(name)) index.set(keyOf(name), [name]);
    return index;
  });
  return (cell) => {
    const names = byExact.get(cell) ?? byLoose.get(loose(cell)) ?? [];
    const place = components.get(names[0]);
    if (place && names.length === 1) return [place[0] / unit, place[1] / unit];
    const trouble =
      names.length > 1
        ? `may be ${quoted(names[0])} or ${quoted(names[1])}`
        : `is ${names.length > 0 ? 'not placed' : 'not among these components'}`;
    throw fail(section, `The flop ${quoted(cell)} ${trouble}.`);
  };
}
