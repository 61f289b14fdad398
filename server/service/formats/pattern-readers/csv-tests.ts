import { counted, quoted } from '../../../base/wording';
import type { GivenCycle, GivenTests } from '../../../circuit/patterns/given-tests';
import { type Cell, isCellError, plainNumber, rowsOf, separators } from '../common/table';
import type { LineFile } from './lines';
import { type Column, errorAt, type Mark, type Part, type Signals } from './signals';

export interface Table {
  readonly header: readonly Cell[];
  /** How many of its columns name signals of the netlist. */
  readonly knownCount: number;
  readonly rows: () => Cell[][];
}

interface Head {
  readonly column?: Column;
  readonly part?: Part;
  readonly counts?: 'test' | 'cycle';
}

const bareParts = ['in', 'load', 'out', 'unload'] as const;
const mostTitleRows = 100;

const isBits = (row: readonly Cell[]): boolean =>
  row.every(({ text }) => /^[01xX\s,;"]*$/.test(text));
const isComment = ([{ text }]: readonly Cell[]): boolean =>
  /^(#|\/\/|\*|sep=)/.test(text) && !isCellError(text);

function labelOf(text: string, signals: Signals): { part?: Part; name: string; isKnown: boolean } {
  const [, part, rest = text] = /^(in|load|out|unload|pulse|drive)\s+(.+)$/is.exec(text) ?? [];
  const name = signals.spelled(rest);
  const isKnown = [...bareParts, 'pulse' as const].some((known) => signals.find(known, name));
  return { part: part?.toLowerCase() as Part | undefined, name, isKnown };
}

/**
 * The header is the row that names the most signals, of those above the bits. What stands above it
 * is a title. Undefined where the rows have no header.
 */
export function findTable(text: string, signals: Signals): Table | undefined {
  let best: (Table & { score: number }) | undefined;
  for (const separator of separators) {
    let index = 0;
    for (const header of rowsOf(text, separator)) {
      if (isBits(header) || ++index > mostTitleRows) break;
      if (isComment(header) && header[0].text !== '#') continue;
      const names = new Set(
        header.map((cell) => cell.text).filter((name) => !/^[01]?$/.test(name)),
      );
      const knownCount = [...names].filter((name) => labelOf(name, signals).isKnown).length;
      // Where no name is known, the widest row gets the message that says so.
      const score = knownCount + header.length / (header.length + 1) / index;
      const skipped = index;
      const rows = (): Cell[][] =>
        [...rowsOf(text, separator)].slice(skipped).filter((row) => !isComment(row));
      if (score > (best?.score ?? 0)) best = { header, knownCount, rows, score };
    }
  }
  return best;
}

function headsOf(file: LineFile, header: readonly Cell[], rows: readonly Cell[][]): Head[] {
  const { signals } = file;
  const labels = header.map(({ text }) => labelOf(text, signals));
  const taken = new Set<string>();
  const isCounter = (at: number): boolean => {
    const { name, isKnown } = labels[at];
    const isNamedAgain = labels.some(
      (other, place) => other.name === name && (other.part || place > at),
    );
    return /^(test|cycle)$/i.test(name) && (!isKnown || isNamedAgain);
  };
  return labels.map(({ part, name, isKnown }, at): Head => {
    const place = file.at(header[at]);
    if (part) return { part, column: signals.column([part], name, place, taken) };
    if (isCounter(at)) return { counts: name.toLowerCase() as Head['counts'] };
    if (isKnown || signals.captureOf(name)) {
      const free = bareParts.find(
        (known) => signals.find(known, name) && !taken.has(`${known} ${name}`),
      );
      return { part: free ?? 'unload', column: signals.column(bareParts, name, place, taken) };
    }
    // A column of remarks is passed over. One of bits may be a signal under a wrong name.
    const cells = rows.flatMap((row) => row[at]?.text || []);
    const holdsBits =
      cells.length > 0 && cells.every((text) => /^[01xzhl]+$/i.test(plainNumber(text)));
    if (labelOf(`${name}[0]`, signals).isKnown)
      throw errorAt(
        place,
        `${quoted(name)} is a bus. Give each bit a column, such as ${quoted(`${name}[0]`)}.`,
      );
    if (name && (holdsBits || !labels.some((label) => label.isKnown)))
      throw errorAt(
        place,
        `The netlist has no input or flop or output ${quoted(name)}. Remove this column if it is no signal. Or are these tests for another design?`,
      );
    return {};
  });
}

/**
 * A column for each signal: `in a`, `load q`, `out y` and `unload q`, or the bare names, and perhaps
 * `pulse clk` and `drive pad`. `test` joins rows into tests, and `cycle` orders them.
 */
export function readCsv(file: LineFile, table: Table): GivenTests {
  const { signals } = file;
  const { header } = table;
  // A long table may have its header again on each page.
  const rows = table.rows().filter((row) => header.some(({ text }, at) => text !== row[at]?.text));
  const heads = headsOf(file, header, rows);
  const [testAt, cycleAt] = ['test', 'cycle'].map((wanted) =>
    heads.findIndex(({ counts }) => counts === wanted),
  );
  const placesOf = (...parts: Part[]): number[] =>
    [...heads.keys()].filter((at) => parts.includes(heads[at].part as Part));
  const [applied, compared, pulsed, driven] = [
    placesOf('in', 'load'),
    placesOf('out', 'unload'),
    placesOf('pulse'),
    placesOf('drive'),
  ];
  const columnAt = (at: number): Column => heads[at].column as Column;
  const leastCells = heads.findLastIndex(({ column }) => column) + 1;
  const tests = new Map<string, { cycle: GivenCycle; time: number }[]>();
  let name = '';
  for (const row of rows) {
    const cells = row.map(({ text, offset }) => ({ text: plainNumber(text), offset }));
    if (cells.slice(heads.length).some(({ text }) => text) || cells.length < leastCells)
      throw errorAt(
        file.at(row[0]),
        `This row has ${counted(cells.length, 'field')} for ${counted(heads.length, 'column')}.`,
      );
    // An empty cell is a signal that this cycle leaves out.
    const filled = (places: readonly number[]): number[] => places.filter((at) => cells[at].text);
    const pick = (places: readonly number[]): [Cell[], Column[]] => {
      const used = filled(places);
      const wide = used.find((at) => cells[at].text.length > 1);
      if (wide !== undefined)
        throw errorAt(file.at(cells[wide]), `${columnAt(wide).name} takes one bit: 0, 1 or X.`);
      return [used.map((at) => cells[at]), used.map(columnAt)];
    };
    const marksOf = (places: readonly number[]): Mark[] =>
      filled(places).map((at) => ({
        column: columnAt(at),
        bit: cells[at].text,
        place: file.at(cells[at]),
      }));
    // A line of text below the table, such as a total, is no cycle.
    const isBlank = filled([...applied, ...compared, ...pulsed, ...driven]).length === 0;
    if (isBlank && !/^\d+$/.test(cells[testAt]?.text)) continue;
    const cycle = file.cycle(row[0], ...pick(applied), ...pick(compared));
    const extras = signals.extrasOf(cycle.pattern, marksOf(pulsed), marksOf(driven));
    if (isCellError(cells[testAt]?.text ?? ''))
      throw errorAt(
        file.at(cells[testAt]),
        `${quoted(cells[testAt].text)} is no number of a test.`,
      );
    // Merged cells give a test's number only in its first row.
    name = cells[testAt]?.text || name;
    if (!tests.has(name)) tests.set(name, []);
    tests.get(name)?.push({ cycle: { ...cycle, ...extras }, time: parseInt(cells[cycleAt]?.text) });
  }
  const ordered = Array.from(tests.values(), (cycles) => {
    const isTimed =
      new Set(cycles.map(({ time }) => time).filter((time) => time >= 0)).size === cycles.length;
    return (isTimed ? cycles.sort((a, b) => a.time - b.time) : cycles).map(({ cycle }) => cycle);
  });
  const read = file.testsOf(ordered.flat(), applied.map(columnAt));
  return testAt < 0 ? read : { ...read, tests: ordered };
}
