// The format in which Brglez and Fujiwara gave out the ISCAS85 circuits.
import { counted, quoted } from '../../base/wording';
import { gateFunctions, gateType } from '../cell-type';
import type { Design } from '../design';
import { FlatDesign, type Word } from '../flat-design';
import { ReadingError } from '../problem';
import type { SourceText } from '../source';

/** An input, a gate or a fanout branch. */
interface Line {
  readonly address: Word;
  readonly name: Word;
  readonly type: Word;
  readonly fanout?: Word;
  /** Addresses for a gate, and the name of its stem for a branch. */
  readonly inputs: readonly Word[];
}

const kindOf = ({ type }: Pick<Line, 'type'>): string =>
  type.text.toUpperCase().replace('BUFF', 'BUF');

/** The fields are free in their layout. A `*` starts a comment, and `>sa0` marks a fault. */
function linesOf(text: string): Line[] {
  const words = Array.from(text.matchAll(/\*[^\r\n]*|[^\s*]+/g), (found) => ({
    text: found[0],
    start: found.index,
    end: found.index + found[0].length,
  })).filter((word) => !/^(\*|>sa[01]$)/i.test(word.text));
  let next = 0;
  const take = (what: string, form = /./): Word => {
    const word = words[next++];
    if (!word)
      throw new ReadingError('syntax', words[next - 2], `Expected ${what}, but the file ends.`);
    if (!form.test(word.text))
      throw new ReadingError('syntax', word, `Expected ${what}, but found ${quoted(word.text)}.`);
    return word;
  };
  const takeNumber = (what: string): Word => take(what, /^\d{1,9}$/);
  const lines: Line[] = [];
  while (next < words.length) {
    const [address, name] = [takeNumber('the address of a line'), take('a name')];
    const type = take('inpt, from or a gate', /^(inpt|from|n?and|n?or|xn?or|buff?|not)$/i);
    if (kindOf({ type }) === 'FROM') {
      lines.push({ address, name, type, inputs: [take('the name of a stem')] });
      continue;
    }
    const [fanout, fanin] = [takeNumber('the fanout'), takeNumber('the fanin')];
    const count = Number(fanin.text);
    const gate = gateFunctions.get(kindOf({ type }));
    if (gate ? count === 0 || (gate.isSingleInput && count > 1) : count > 0)
      throw new ReadingError(
        'bad-connection',
        fanin,
        `A line of type ${type.text} cannot have ${counted(count, 'input')}.`,
      );
    const inputs: Word[] = [];
    while (inputs.length < count) inputs.push(takeNumber(`an input of ${name.text}`));
    lines.push({ address, name, type, fanout, inputs });
  }
  return lines;
}

function indexed(lines: readonly Line[], field: 'address' | 'name'): Map<string, Line> {
  const index = new Map<string, Line>();
  for (const line of lines) {
    const word = line[field];
    if (index.has(word.text))
      throw new ReadingError('syntax', word, `The ${field} ${word.text} is given twice.`);
    index.set(word.text, line);
  }
  return index;
}

function build(design: FlatDesign, lines: readonly Line[]): void {
  const { module } = design;
  const [byAddress, byName] = [indexed(lines, 'address'), indexed(lines, 'name')];
  const stemOf = (line: Line | undefined, word: Word): Line => {
    const stem = line && !line.fanout ? byName.get(line.inputs[0].text) : line;
    if (stem?.fanout) return stem;
    const at = line?.inputs[0] ?? word;
    throw new ReadingError('bad-connection', at, `There is no input or gate ${at.text}.`);
  };
  const readers = new Map<Line, number>();
  for (const line of lines) {
    if (!line.fanout) {
      const { name } = stemOf(line, line.name);
      for (const word of [line.name, line.inputs[0]]) design.mention(word, 'reads', name.text);
      continue;
    }
    const output = design.mention(line.name, 'drives');
    const inputs = line.inputs.map((word) => {
      const stem = stemOf(byAddress.get(word.text), word);
      readers.set(stem, (readers.get(stem) ?? 0) + 1);
      return design.mention(word, 'reads', stem.name.text);
    });
    const gate = gateFunctions.get(kindOf(line));
    const span = { start: line.address.start, end: inputs.at(-1)?.end ?? output.end };
    if (gate) module.addCell(gateType(gate, inputs.length), '', span, [output, ...inputs]);
    else module.ports.push({ signal: output.signal, direction: 'input', span: line.name });
    if (Number(line.fanout.text) === 0)
      module.ports.push({ signal: output.signal, direction: 'output', span: line.fanout });
  }
  // Outputs are known only by their fanout, so a wrong count would lose one without a word.
  for (const line of lines) {
    const found = readers.get(line) ?? 0;
    if (line.fanout && Number(line.fanout.text) !== found)
      throw new ReadingError(
        'bad-connection',
        line.fanout,
        `${line.name.text} has a fanout of ${line.fanout.text}, but feeds ${counted(found, 'gate input')}. The file may be cut short.`,
      );
  }
}

export function readIsc(source: SourceText): Design {
  const design = new FlatDesign(source, 'isc');
  design.readWhole(() => build(design, linesOf(source.text)));
  return design.finish();
}
