// The Berkeley Logic Interchange Format, with what ABC and Yosys add to it.
import { counted, quoted } from '../../base/wording';
import { type CellType, clocklessFlop, constantType, gateNamed } from '../cell-type';
import type { Module } from '../design';
import { nameOfFile, type Word } from '../flat-design';
import { limits } from '../limits';
import { not, pin, X } from '../logic';
import { type Problem, ReadingError } from '../problem';
import type { SourceFile, Span } from '../source';
import type { Translation } from '../verilog/reader';
import { NotNetlist } from '../verilog/syntax';
import { coverType } from './cover';
import { nameAt, netAt, OwnCells, pinAt, Statements } from './statements';

/** A line that starts with a dot, and the rows of a table that follow it. */
interface Command extends Span {
  readonly keyword: Word;
  readonly words: readonly Word[];
  readonly rows: readonly Word[][];
}

/** Timing, area and notes, none of which changes the logic. */
const skipped =
  /^\.(area|delay|wire(_load_slope)?|(default_)?(input_(arrival|drive)|output_(required|load)|max_input_load)|and_gate_delay|cycle|clock_event|latch_order|attr(ib)?|param|cname|no_merge)$/;

const latchTypes: Readonly<Record<string, readonly ['flop' | 'latch', isLow: boolean]>> = {
  re: ['flop', false],
  fe: ['flop', true],
  ah: ['latch', false],
  al: ['latch', true],
};

/** Yosys defines these in every model, whether it needs them or not. */
const yosysConstants = ['$false', '$true', '$undef'];

/** An input may be an output too, which Verilog cannot say. No name of BLIF has a blank. */
const feedThroughMark = ' out';

/** Gives each output that is an input too its own name back, once the statements are built. */
export function restoreFeedThroughs({ ports, signals }: Module): void {
  ports.forEach((port, index) => {
    const { name } = port.signal;
    const signal =
      name.endsWith(feedThroughMark) && signals.get(name.slice(0, -feedThroughMark.length));
    if (signal) ports[index] = { ...port, signal };
  });
}

function* linesOf({ text, base }: SourceFile): Generator<Word[]> {
  let line: Word[] = [];
  const token = /#[^\r\n]*|\\[^\S\r\n]*(?:\r\n?|\n)|[\r\n]|(?:[^\s#\\]|\\(?![^\S\r\n]*[\r\n]))+/g;
  for (const { 0: word, index } of text.matchAll(token)) {
    if (!/^#|[\r\n]$/.test(word))
      line.push({ text: word, start: base + index, end: base + index + word.length });
    else if (/^[\r\n]/.test(word) && line.length > 0) {
      yield line;
      line = [];
    }
  }
  if (line.length > 0) yield line;
}

function commandsOf(file: SourceFile): Command[] {
  const commands: (Command & { rows: Word[][]; end: number })[] = [];
  for (const line of linesOf(file)) {
    const [keyword, ...words] = line;
    const last = commands.at(-1);
    const { end } = line[line.length - 1];
    if (last?.keyword.text === '.names' && !keyword.text.startsWith('.')) {
      last.rows.push(line);
      last.end = end;
    } else commands.push({ keyword, words, rows: [], start: keyword.start, end });
  }
  return commands;
}

const refusal = (span: Span, message: string): Error => new ReadingError('syntax', span, message);

function storageType([kind, isLow]: (typeof latchTypes)[string]): CellType {
  return {
    ...clocklessFlop,
    name: kind,
    origin: 'expression',
    pins: [...clocklessFlop.pins, { name: 'CK', direction: 'input' }],
    storage: { kind, next: pin(1), clock: isLow ? not(pin(2)) : pin(2) },
  };
}

/** The statements between `.model` and `.end`. */
class Model {
  readonly statements: Statements;
  private readonly inputs = new Set<string>();
  private readonly outputs = new Set<string>();
  private readonly readConstants: Set<string>;

  constructor(
    name: Word,
    private readonly commands: readonly Command[],
    private readonly cells: OwnCells,
  ) {
    this.statements = new Statements(name, {
      start: Math.min(name.start, commands[0]?.start ?? Infinity),
      end: commands.at(-1)?.end ?? name.end,
    });
    this.readConstants = new Set(
      commands.flatMap(({ keyword, words }) =>
        keyword.text === '.names' && words.length === 1
          ? []
          : words.map(({ text }) => text.replace(/.*=/, '')).filter((net) => net.startsWith('$')),
      ),
    );
  }

  read(problems: Problem[]): void {
    const { syntax } = this.statements;
    const isInput = ({ keyword }: Command): boolean => /^\.(inputs|clock)$/.test(keyword.text);
    for (const command of this.commands.filter(isInput)) this.addInputs(command.words);
    for (const [index, command] of this.commands.entries()) {
      // What follows is a second network, of values that nobody cares about.
      if (command.keyword.text === '.exdc' || problems.length >= limits.readingErrors) break;
      try {
        if (!isInput(command)) this.add(command, index);
      } catch (error) {
        if (error instanceof NotNetlist) return void (syntax.rtl = error);
        if (!(error instanceof ReadingError)) throw error;
        problems.push(error.problem);
        for (const { text, start, end } of command.words) {
          const at = text.indexOf('=') + 1;
          syntax.brokenNames.push({ text: text.slice(at), start: start + at, end });
        }
      }
    }
  }

  private addInputs(names: readonly Word[]): void {
    for (const name of names) {
      if (!this.inputs.has(name.text)) this.statements.declare(name, 'input');
      this.inputs.add(name.text);
    }
  }

  private addOutput(name: Word): void {
    if (this.outputs.has(name.text)) return;
    this.outputs.add(name.text);
    if (!this.inputs.has(name.text)) return this.statements.declare(name, 'output');
    const copy = nameAt(name.text + feedThroughMark, name);
    this.statements.declare(copy, 'output');
    this.statements.assign(netAt(copy), netAt(name), name);
  }

  private add(command: Command, index: number): void {
    const { keyword, words } = command;
    switch (keyword.text) {
      case '.outputs':
        return words.forEach((name) => this.addOutput(name));
      case '.names':
        return this.addTable(command);
      case '.latch':
        return this.addLatch(command, this.nameAfter(index));
      case '.subckt':
      case '.gate':
        return this.addInstance(command, this.nameAfter(index));
      case '.conn':
      case '.barbuf':
        if (words.length !== 2) throw refusal(command, `${keyword.text} takes two nets.`);
        return keyword.text === '.conn'
          ? this.statements.assign(netAt(words[1]), netAt(words[0]), command)
          : this.addCell(['BUF', () => gateNamed('BUF', 1)], words.toReversed(), command);
      case '.blackbox':
        return;
      case '.start_kiss':
        throw new NotNetlist(keyword, 'a state table');
      case '.search':
        throw refusal(command, 'Other files are not searched. Name this one as a netlist too.');
    }
    if (!skipped.test(keyword.text))
      throw refusal(
        keyword,
        `Expected .inputs, .outputs, .names, .latch, .subckt or .gate, but found ${quoted(keyword.text)}.`,
      );
  }

  /** Yosys names a cell on a line after it. */
  private nameAfter(index: number): Word | undefined {
    const next = this.commands[index + 1];
    return next?.keyword.text === '.cname' ? next.words[0] : undefined;
  }

  private addCell(
    type: [string, () => CellType],
    nets: readonly Word[],
    span: Span,
    name?: Word,
  ): void {
    const pins = nets.map((net) => netAt(net));
    this.cells.add(this.statements, type, pins, span, name);
  }

  private addTable(command: Command): void {
    const { words, rows } = command;
    const output = words.at(-1);
    if (!output) throw refusal(command.keyword, '.names needs the net that it drives.');
    const width = words.length - 1;
    if (width === 0 && yosysConstants.includes(output.text)) {
      if (!this.readConstants.has(output.text)) return;
      if (output.text === '$undef')
        return this.addCell(['X', () => constantType(X)], words, command);
    }
    const level = rows[0]?.at(-1)?.text ?? '1';
    const cubes = rows.map((row) => {
      const marks = row.map(({ text }) => text).join('');
      const span = { start: row[0].start, end: row[row.length - 1].end };
      if (marks.length !== width + 1 || !/^[01-]*[01]$/.test(marks))
        throw refusal(
          span,
          `A row of this table has ${counted(width, 'mark')} of 0, 1 or -, and then a 0 or a 1.`,
        );
      if (marks[width] !== level.at(-1))
        throw refusal(span, 'The rows of one table must all end in 1, or all in 0.');
      return marks.slice(0, width);
    });
    const isOn = level.endsWith('1');
    this.addCell(
      [`${width} ${isOn} ${cubes.length} ${cubes.join()}`, () => coverType(cubes, width, isOn)],
      [output, ...words.slice(0, -1)],
      command,
    );
  }

  private addLatch(command: Command, name?: Word): void {
    const [data, output, ...rest] = command.words;
    // A test starts from an unknown state, so the initial value is not needed.
    const initial = rest.length % 2 === 1 ? rest.pop() : undefined;
    const [type, clock, extra] = rest;
    if (!output || extra || (initial && !/^[0-3]$/.test(initial.text)))
      throw refusal(command, 'Write it as .latch INPUT OUTPUT [TYPE CLOCK] [0|1|2|3].');
    if (type && !Object.hasOwn(latchTypes, type.text))
      throw refusal(
        type,
        `The types that are modelled are re, fe, ah and al, not ${quoted(type.text)}.`,
      );
    if (!type || clock.text === 'NIL')
      return this.addCell(['DFF', () => clocklessFlop], [output, data], command, name);
    const make = (): CellType => storageType(latchTypes[type.text]);
    this.addCell([type.text, make], [output, data, clock], command, name);
  }

  private addInstance(command: Command, name?: Word): void {
    const [type, ...pairs] = command.words;
    if (!type)
      throw refusal(command, `${command.keyword.text} needs the name of a model or a cell.`);
    const pins = pairs.map(({ text, start, end }) => {
      const at = text.indexOf('=');
      if (at < 1 || at === text.length - 1)
        throw refusal({ start, end }, `Expected PIN=NET, but found ${quoted(text)}.`);
      return [
        nameAt(text.slice(0, at), { start, end: start + at }),
        nameAt(text.slice(at + 1), { start: start + at + 1, end }),
      ];
    });
    // ABC makes these up for a library that has no tie cells.
    const tie = ['_const0_', '_const1_'].indexOf(type.text);
    if (tie >= 0 && pins.length === 1)
      return this.addCell([type.text, () => constantType(tie as 0 | 1)], [pins[0][1]], command);
    const connections = pins.map(([formal, actual]) => pinAt(formal, netAt(actual)));
    this.statements.instantiate(type, name, connections, command);
  }
}

export function readBlif(file: SourceFile, problems: Problem[]): Translation {
  const cells = new OwnCells();
  const models: Model[] = [];
  const commands = commandsOf(file);
  for (let first = 0; first < commands.length;) {
    const header = commands[first].keyword.text === '.model' ? commands[first++] : undefined;
    let end = first;
    while (end < commands.length && !/^\.(model|end)$/.test(commands[end].keyword.text)) end++;
    const unnamed = nameAt(nameOfFile(file.path), (header ?? commands[first]).keyword);
    if (header || end > first)
      models.push(new Model(header?.words[0] ?? unnamed, commands.slice(first, end), cells));
    first = commands[end]?.keyword.text === '.end' ? end + 1 : end;
  }
  for (const model of models) model.read(problems);
  const isEnded = commands.length === 0 || commands.at(-1)?.keyword.text === '.end';
  return {
    modules: models.map(({ statements }) => statements.syntax),
    library: cells.library,
    top: models[0]?.statements.syntax.name.text,
    assumptions: isEnded ? [] : [`${nameOfFile(file.path)} has no .end, and is taken to be whole.`],
  };
}
