import { counted } from '../../../base/wording';
import type { GivenCycle, GivenTests } from '../../../circuit/patterns/given-tests';
import type { LineFile, Word } from './lines';
import { type Column, errorAt, type Mark, type Part } from './signals';

function fieldsOf({ text, offset }: Word, separator: string): Word[] {
  const fields: Word[] = [];
  let [start, isQuoted] = [0, false];
  for (let at = 0; at <= text.length; at++) {
    if (text[at] === '"') isQuoted = !isQuoted;
    if (at < text.length && (isQuoted || text[at] !== separator)) continue;
    const field = text.slice(start, at).trim();
    fields.push({
      text: /^".*"$/.test(field) ? field.slice(1, -1).replaceAll('""', '"').trim() : field,
      offset: offset + start,
    });
    start = at + 1;
  }
  return fields;
}

/**
 * A column for each signal: `in a`, `load q`, `out y` and `unload q`, or the bare names, and perhaps
 * `pulse clk` and `drive pad`. `test` joins rows into tests.
 */
export function readCsv(file: LineFile): GivenTests {
  const { signals } = file;
  // Spreadsheets may name their separator first, and fill rows that were empty.
  const [header, ...rows] = file.lines.filter(({ text }) => !/^sep=.$|^[,;\s"]*$/.test(text));
  if (!header) return file.testsOf([], []);
  const separator = [',', ';', '\t'].sort(
    (a, b) => fieldsOf(header, b).length - fieldsOf(header, a).length,
  )[0];
  const taken = new Set<string>();
  const heads = fieldsOf(header, separator).map(
    (field): { column?: Column; isApplied?: boolean; isTest?: boolean; extra?: Part } => {
      const [, part, name = field.text] =
        /^(in|load|out|unload|pulse|drive) (.+)$/i.exec(field.text) ?? [];
      if (!name || (!part && /^(test|cycle)$/i.test(name) && !signals.find('in', name)))
        return { isTest: /^test$/i.test(name) };
      const before = new Set(taken);
      const parts = part
        ? [part.toLowerCase() as Part]
        : (['in', 'load', 'out', 'unload'] as const);
      const column = signals.column(parts, name, file.at(field), taken);
      if (parts[0] === 'pulse' || parts[0] === 'drive') return { column, extra: parts[0] };
      return {
        column,
        isApplied: ['in', 'load'].some(
          (known) => taken.has(`${known} ${name}`) && !before.has(`${known} ${name}`),
        ),
      };
    },
  );
  const testAt = heads.findIndex(({ isTest }) => isTest);
  const tests = new Map<string | undefined, GivenCycle[]>();
  for (const line of rows) {
    const fields = fieldsOf(line, separator);
    if (
      fields.slice(heads.length).some(({ text }) => text) ||
      fields.length < heads.findLastIndex(({ column }) => column) + 1
    )
      throw errorAt(
        file.at(line),
        `This row has ${counted(fields.length, 'field')} for ${counted(heads.length, 'column')}.`,
      );
    // An empty cell is a signal that this cycle leaves out.
    const pick = (isApplied: boolean): [Word[], Column[]] => {
      const used = [...heads.keys()].filter(
        (at) => heads[at].column && heads[at].isApplied === isApplied && fields[at].text,
      );
      const wide = used.find((at) => fields[at].text.length > 1);
      if (wide !== undefined)
        throw errorAt(
          file.at(fields[wide]),
          `${heads[wide].column?.name} takes one bit: 0, 1 or X.`,
        );
      return [used.map((at) => fields[at]), used.map((at) => heads[at].column as Column)];
    };
    const name = fields[testAt]?.text;
    if (!tests.has(name)) tests.set(name, []);
    const marksOf = (part: Part): Mark[] =>
      heads.flatMap(({ column, extra }, at) =>
        column && extra === part && fields[at].text
          ? { column, bit: fields[at].text, place: file.at(fields[at]) }
          : [],
      );
    const cycle = file.cycle(line, ...pick(true), ...pick(false));
    const extras = signals.extrasOf(cycle.pattern, marksOf('pulse'), marksOf('drive'));
    tests.get(name)?.push({ ...cycle, ...extras });
  }
  const read = file.testsOf(
    [...tests.values()].flat(),
    heads.flatMap(({ column, isApplied }) => (column && isApplied ? [column] : [])),
  );
  return testAt < 0 ? read : { ...read, tests: [...tests.values()] };
}
