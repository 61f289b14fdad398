// Picks what speaks of a chip out of all that a simulator, a tester or a spreadsheet writes.
import { type Cell, isCellError, plainNumber, rowsOf, separators } from './common/table';
import { type Word, wordsOf } from './pattern-readers/lines';

/** A test's number, or `flush`, and the words after it. */
export interface Entry {
  readonly words: readonly Word[];
  /** It is a FAIL line of our testbench, without its prefix. */
  readonly isOurs: boolean;
}

type Fail = (word: Word, message: string) => Error;

// A simulator may put any prefix before a line of the testbench, and a spreadsheet may split it.
const failure = /(?<![A-Za-z])FAIL([\s,;"]+)(?:test[\s,;"]+(?=\d)|(?=flush[\s,;"]))/;
const pass = /(?<![\w/.-])(PASS(ED)?|[Pp]assed|[Nn]othing failed|[Nn]o failures?)[\s,;".!]*$/;
const doubt = /\b(not?|never|expect\w*|should|must|if|until|for)\b|n't\b|\b0\s*$/i;
const noneCounted =
  /\b(0|no) (error|warning|fail|mismatch)\w*(\(s\))?|\b(error|warning|fail|mismatch)\w*(\(s\))? ?[:=] ?0\b|nothing failed/gi;
const complaint =
  /(?<![\w/.-])(fatal|errors?|fail(ed|s|ures?)?|mismatch(es)?|wrong bits|abort(ed)?)(?![\w/]|\.\w)|\*[EF],/i;
const chatter = /^(WARNING\b|Time:|VCD info|\S+:\d+: \$finish)/;
const colour = new RegExp(String.raw`\x1b\[[\d;]*m`, 'g');
const headings = {
  test: /^#?\s*(test|pattern|vector)([ _]?(number|no\.?|index|id|#))?$/i,
  signal: /^(failing[ _])?(signal|pin|port|output|net|(scan[ _])?cell)([ _]?name)?$/i,
  cycle: /^cycle$/i,
};
const mostTitleRows = 100;

const isNumber = (word?: Word): boolean => /^\d+$/.test(word?.text ?? '');

const isComment = ({ text }: Word): boolean => text.startsWith('#') && !isCellError(text);

/** The words before a comment. */
const cellsOf = (line: Word): Word[] =>
  wordsOf(
    {
      ...line,
      text: isCellError(line.text) ? line.text : line.text.replace(/(^|[\s,;])"?#.*/s, ''),
    },
    /[^\s,;]+/g,
  )
    .map((word) => ({ ...word, text: plainNumber(word.text.replace(/^"|"$/g, '')) }))
    .filter(({ text }) => text);

/** The rows under a header that names the test and the signal. Other columns are passed over. */
function tableOf(text: string, fail: Fail): Entry[] | undefined {
  for (const separator of separators) {
    const rows = rowsOf(text, separator);
    for (let title = 0; title < mostTitleRows; title++) {
      const header = rows.next().value as Cell[] | undefined;
      if (!header || isNumber(cellsOf(header[0])[0])) break;
      const [test, signal, cycle] = Object.values(headings).map((heading) =>
        header.findIndex((cell) => heading.test(cell.text)),
      );
      if (test < 0 || signal < 0) continue;
      const [wanted, got] = [/^expect/i, /^(got|actual|observed|measured)/i].map((heading) =>
        header.findIndex((cell) => heading.test(cell.text)),
      );
      const isGood = (row: Cell[]): boolean =>
        row.some((cell, at) => at !== signal && /^pass(ed)?$/i.test(cell.text)) ||
        (/^[01LH]$/.test(row[wanted]?.text) && row[wanted].text === row[got]?.text);
      const data = [...rows].filter(
        (row) => !isComment(row[0]) && row[test]?.text !== header[test].text,
      );
      const entries = data
        .filter((row) => !isGood(row))
        .map((row): Entry => {
          if (!row[test]?.text || !row[signal]?.text)
            throw fail(row[0], 'This row lacks its test or its signal.');
          const time = row[cycle]?.text ? [{ ...row[cycle], text: 'cycle' }, row[cycle]] : [];
          const more = row.slice(header.length);
          return {
            words: [row[test], row[signal], ...time, ...more].flatMap(cellsOf),
            isOurs: false,
          };
        });
      if (data.length === 0)
        throw fail(
          header[0],
          'This table has no rows. An empty log, or PASS, says that a chip passed.',
        );
      return entries;
    }
  }
  return undefined;
}

/** The entries of a log. It has none only if it is empty or says that the chip passed: one that tells no result is refused. */
export function entriesOf(given: string, isSignal: (name: string) => boolean, fail: Fail): Entry[] {
  const text = given.replace(colour, (code) => ' '.repeat(code.length));
  const entries: Entry[] = [];
  /** Lines that start with a number and name no signal, and those that start otherwise. */
  const [doubtful, others]: Word[][] = [[], []];
  let [hasFailure, hasPass] = [false, false];
  for (const line of wordsOf({ text, offset: 0 }, /[^\s,;"][^\r\n]*/g)) {
    const found = failure.exec(line.text);
    const words = cellsOf(line);
    if (found) {
      const start = found.index + found[0].length;
      const rest = { text: line.text.slice(start), offset: line.offset + start };
      // A name may hold a comma, unless commas divide this line.
      entries.push({ words: found[1].trim() ? cellsOf(rest) : wordsOf(rest), isOurs: true });
      hasFailure = true;
    } else if (
      isNumber(words[0]) &&
      words[1] &&
      (isSignal(words[1].text) || /^(row|chain)$/i.test(words[1].text))
    )
      entries.push({ words, isOurs: false });
    else if (
      pass.test(line.text) &&
      !doubt.test(line.text.replace(pass, '')) &&
      !complaint.test(line.text.replace(pass, '').replace(noneCounted, ''))
    )
      hasPass = true;
    else (isNumber(words[0]) ? doubtful : others).push(line);
  }
  // A testbench that has found wrong bits ends with an error of its own.
  if (hasFailure) return entries;
  const table = tableOf(text, fail);
  if (table) return table;

  const said = (line: Word): string => line.text.replace(noneCounted, '');
  // Among failures a remark in small letters is a comment. Elsewhere it may be a simulator's line.
  const error = [...others, ...(hasPass ? doubtful : [])].find((line) =>
    entries.length > 0 && isComment(line)
      ? /\b(FATAL|ERROR)\b|\b(Fatal|Error)[:-]/.test(line.text)
      : complaint.test(said(line)),
  );
  if (error)
    throw fail(
      error,
      "The log reports an error here, but not as a test and a signal. Give the testbench's FAIL lines, or lines such as '12 q3'.",
    );
  // These get the message that says what is wrong with them.
  const unread = [
    ...doubtful.filter((line) => !hasPass || cellsOf({ ...line, text: said(line) }).length === 2),
    ...others.filter((line) => entries.length > 0 && !isComment(line) && !chatter.test(line.text)),
  ];
  for (const line of unread) entries.push({ words: cellsOf(line), isOurs: false });
  const last = others.at(-1);
  if (last && entries.length === 0 && !hasPass)
    throw fail(
      last,
      "The log ends with neither PASS nor a failure such as '12 q3'. Was the run cut short?",
    );
  return entries.filter(({ words }) => words.length > 0);
}
