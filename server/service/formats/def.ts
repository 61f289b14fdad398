import { InputError } from '../../base/errors';
import { quoted } from '../../base/wording';
import type { Point } from '../../circuit/scan/ordering';
import type { Placement } from '../../circuit/scan/planning';
import { SourceFile, type SourceText } from '../../netlist/source';

/** Tools disagree on how to escape and divide the parts of a name. */
const plain = (name: string): string => name.replaceAll('\\', '').replaceAll('.', '/');

/** The places of the components of a DEF file, in microns where it gives its units. */
export function readPlacement({ path, text }: SourceText): Placement {
  const fail = (offset: number, message: string): InputError =>
    new InputError(`${new SourceFile(path, text).placeAt(offset)}: ${message}`);
  const places = new Map<string, Point | undefined>();
  let [unit, section, offset] = [1, -1, 0];
  let words: string[] = [];
  let isClosed = false;
  for (const { 0: token, index } of text.matchAll(/#[^\r\n]*|"[^"\r\n]*"|[();]|[^\s();]+/g)) {
    if (token.startsWith('#')) continue;
    if (words.length === 0) offset = index;
    if (token !== ';') words.push(token);
    if (words[0] === 'END' && words.length === 2) {
      if ((isClosed = words[1] === 'COMPONENTS')) break;
      words = [];
    }
    if (token !== ';') continue;
    if (words[0] === 'UNITS') unit = Number(words[3]) || 1;
    if (words[0] === 'COMPONENTS') section = offset;
    else if (section >= 0) {
      if (words[0] !== '-' || words.length < 3)
        throw fail(offset, "A component starts with '-', its name and its cell.");
      const at = words.findIndex(
        (word, position) => words[position - 1] === '+' && /^(PLACED|FIXED|COVER)$/.test(word),
      );
      const [x, y] = words.slice(at + 2, at + 4).map((word) => Number(word) / unit);
      if (at >= 0 && !(words[at + 1] === '(' && Number.isFinite(x + y)))
        throw fail(offset, `The place of ${quoted(words[1])} is not two numbers in brackets.`);
      places.set(plain(words[1]), at < 0 ? undefined : [x, y]);
    }
    words = [];
  }
  if (section < 0) throw fail(0, 'This is not a DEF placement: it has no COMPONENTS.');
  if (!isClosed) throw fail(section, 'These COMPONENTS have no END. Is the file cut short?');
  return (cell) => {
    const place = places.get(plain(cell));
    if (place) return place;
    throw fail(
      section,
      `The flop ${quoted(cell)} is ${places.has(plain(cell)) ? 'not placed' : 'not among these components'}.`,
    );
  };
}
