import { counted, quoted } from '../../../base/wording';
import type { GivenTests } from '../../../circuit/patterns/given-tests';
import { channelCount } from '../tester/stimulus';
import { type LineFile, type Word, wordsOf } from './lines';
import { type Column, errorAt, type Part } from './signals';

/** Atalanta's and HOPE's files, and plain rows of bits: the stimulus, then perhaps the response. */
export function readRows(file: LineFile): GivenTests {
  const { signals } = file;
  const named: Partial<Record<string, Word[]>> = {};
  let list: Word[] | undefined;
  const rows: { line: Word; words: Word[] }[] = [];
  for (const line of file.lines) {
    const heading = /^\*\s*Primary\s+(in|out)puts\s*:$/i.exec(line.text);
    const number = /^(test\s+)?\d+\s*:/.exec(line.text)?.[0];
    const isComment = /^(\*|#|\/\/)/.test(line.text);
    if (heading) list = named[heading[1].toLowerCase()] = [];
    else if (list && !number && !/^\*\s*Test\s+patterns/i.test(line.text))
      list.push(...wordsOf(line).slice(Number(isComment)));
    else if (isComment) list = undefined;
    // Atalanta may group patterns under their faults, and ends a vector file with END.
    else if (!/^END$|\s\/[01]$/.test(line.text)) {
      const text = line.text.slice(number?.length).replace(/\s\d+ faults detected$/, '');
      rows.push({
        line,
        words: wordsOf({ text, offset: line.offset + (number?.length ?? 0) }, /[^\s_|]+/g),
      });
      list = undefined;
    }
  }
  const columnsOf = (words: readonly Word[], parts: Part[], taken = new Set<string>()): Column[] =>
    words.map((word) => signals.column(parts, word.text, file.at(word), taken));
  const ports = signals.all('in');
  const withCells = [...ports, ...signals.all('load')];
  const [first] = rows;
  const endsAt = (words: readonly Word[], width: number): number => {
    let sum = 0;
    return words.findIndex(({ text }) => (sum += text.length) === width) + 1;
  };
  const isSequence =
    first &&
    (first.words[0]?.text.length === ports.length || !endsAt(first.words, withCells.length)) &&
    endsAt(first.words, ports.length) > 0;
  const applied = named.in ? columnsOf(named.in, ['in', 'load']) : isSequence ? ports : withCells;
  const compared = named.out
    ? columnsOf(named.out, ['out', 'unload'])
    : [...signals.all('out'), ...(applied.length > ports.length ? signals.all('unload') : [])];
  const cycles = rows.map(({ line, words }) => {
    const stray = words.find(({ text }) => /[^01xX]/.test(text));
    if (stray)
      throw errorAt(
        file.at(stray),
        `${quoted(stray.text)} is not a row of bits. A bit is 0, 1 or X.`,
      );
    const split = endsAt(words, applied.length);
    if (split > 0)
      return file.cycle(line, words.slice(0, split), applied, words.slice(split), compared);
    const width =
      words.length > 2
        ? words.reduce((sum, { text }) => sum + text.length, 0)
        : (words[0]?.text.length ?? 0);
    const wanted =
      line === first.line && !named.in && withCells.length > ports.length
        ? `${counted(ports.length, 'input')}, or ${withCells.length} with its flops`
        : counted(applied.length, 'signal');
    throw errorAt(
      file.at(words[0] ?? line),
      `This vector has ${counted(width, 'bit')}, but the netlist takes ${wanted}. Are these tests for another design?`,
    );
  });
  return file.testsOf(cycles, applied);
}

/** FAN_ATPG's `.pat`: three lines of names, and then seven fields for each pattern. */
export function readFanPatterns(file: LineFile): GivenTests {
  const { signals, lines } = file;
  const start = lines.findIndex(({ text }) => text.startsWith('_num_of_pattern_'));
  if (start !== 4)
    throw errorAt(
      file.at(lines[0]),
      'A FAN_ATPG file starts with its inputs, scan cells, outputs and kind of pattern, a line each.',
    );
  if (lines[3].text !== 'BASIC_SCAN')
    throw errorAt(
      file.at(lines[3]),
      `Only BASIC_SCAN patterns can be read, not ${quoted(lines[3].text)}.`,
    );
  const columnsOf = (line: number, part: Part, taken = new Set<string>()): Column[] =>
    wordsOf(lines[line], /[^\s|]+/g).map((word) =>
      signals.column([part], word.text, file.at(word), taken),
    );
  const applied = [...columnsOf(0, 'in'), ...columnsOf(1, 'load')];
  const compared = [...columnsOf(2, 'out'), ...columnsOf(1, 'unload')];
  const cycles = lines.slice(start + 1).map((line) => {
    const fields: Word[][] = [[]];
    for (const word of wordsOf(line, /[^\s|]+|\|/g).slice(1)) {
      if (word.text === '|') fields.push([]);
      else fields[fields.length - 1].push(word);
    }
    if (!line.text.startsWith('_pattern_') || fields.length !== 7)
      throw errorAt(file.at(line), 'A pattern is its name and seven fields, divided by |.');
    const [second] = [1, 3, 5].flatMap((field) => fields[field]);
    if (second)
      throw errorAt(
        file.at(second),
        'This pattern has a second frame, which a stuck-at test has not.',
      );
    return file.cycle(
      line,
      [...fields[0], ...fields[2]],
      applied,
      [...fields[4], ...fields[6]],
      compared,
    );
  });
  checkCount(file, lines[start], cycles.length);
  return file.testsOf(cycles, applied);
}

function checkCount(file: LineFile, line: Word | undefined, count: number): void {
  const promised = Number(/\d+$/.exec(line?.text ?? '')?.[0] ?? count);
  if (line && promised !== count)
    throw errorAt(
      file.at(line),
      `The file promises ${counted(promised, 'pattern')} and holds ${count}. Is it cut short?`,
    );
}

/** Our stimulus file, for a design without clocks. */
export function readStimulus(file: LineFile): GivenTests {
  const { signals, lines } = file;
  if (signals.circuit.flops.length > 0)
    throw errorAt(
      file.at(lines[0]),
      'A stimulus file for a design with flops holds clock edges, not tests. Grade the JSON or STIL file instead.',
    );
  const padLine = lines.find(({ text }) => text.startsWith('# pad '));
  if (padLine)
    throw errorAt(
      file.at(padLine),
      'A stimulus file that drives pads cannot be read back. Grade the JSON or STIL file instead.',
    );
  const taken = new Set<string>();
  const applied = lines.flatMap((line) => {
    const name = /^# channel \d+ (.*)$/.exec(line.text)?.[1];
    return name === undefined ? [] : signals.column(['in'], name, file.at(line), taken);
  });
  const cycles = lines
    .filter(({ text }) => !text.startsWith('#'))
    .map((line) => {
      const bits = /^[\da-f]{8}$/i.test(line.text)
        ? [...parseInt(line.text, 16).toString(2).padStart(channelCount, '0')].reverse().join('')
        : undefined;
      if (!bits || bits.includes('1', applied.length))
        throw errorAt(
          file.at(line),
          `A word is eight hexadecimal digits, with bits on ${counted(applied.length, 'channel')} alone.`,
        );
      return file.cycle(line, [{ ...line, text: bits.slice(0, applied.length) }], applied, [], []);
    });
  checkCount(
    file,
    lines.find(({ text }) => text.startsWith('# count ')),
    cycles.length,
  );
  return file.testsOf(cycles, applied);
}
