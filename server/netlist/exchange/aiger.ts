// And-inverter graphs, as in Biere, "The AIGER And-Inverter Graph (AIG) Format", and its version 1.9.
import { counted, grouped, quoted } from '../../base/wording';
import {
  type CellType,
  clocklessFlop,
  constantType,
  expressionType,
  gateNamed,
} from '../cell-type';
import type { Design, Terminal } from '../design';
import { FlatDesign, type Word } from '../flat-design';
import { and, not, pin } from '../logic';
import { ReadingError } from '../problem';
import type { SourceText } from '../source';

interface Literal extends Word {
  readonly value: number;
}

/** The lines of each part of the file, by the letter of its symbols. `a` stands for the gates. */
type Sections = Record<'i' | 'l' | 'o' | 'b' | 'c' | 'a', Literal[][]>;

const sectionShapes = [
  ['i', 'an input', 1, 1],
  ['l', 'a latch', 2, 3],
  ['o', 'an output', 1, 1],
  ['b', 'a bad-state property', 1, 1],
  ['c', 'a constraint', 1, 1],
  ['a', 'an AND gate', 3, 3],
] as const;

/** By which pins are inverted: 1 for the first input, 2 for the second, and 4 for the output. */
const gateTypes = [
  gateNamed('AND', 2),
  expressionType('AND', 2, and(not(pin(1)), pin(2))),
  expressionType('AND', 2, and(pin(1), not(pin(2)))),
  gateNamed('NOR', 2),
  gateNamed('NAND', 2),
  expressionType('NAND', 2, not(and(not(pin(1)), pin(2)))),
  expressionType('NAND', 2, not(and(pin(1), not(pin(2))))),
  gateNamed('OR', 2),
];
const variableOf = ({ value }: Literal): number => Math.floor(value / 2);
const invertingFlop: CellType = {
  ...clocklessFlop,
  origin: 'expression',
  storage: { kind: 'flop', next: not(pin(1)) },
};

class AigerText {
  readonly sections: Sections = { i: [], l: [], o: [], b: [], c: [], a: [] };
  /** By a letter and a position, such as `i0`. */
  readonly symbols = new Map<string, Word>();
  private readonly lines: IterableIterator<RegExpExecArray>;
  private last: Word = { text: '', start: 0, end: 0 };

  constructor(text: string) {
    this.lines = text.matchAll(/\S[^\r\n]*/g);
    const header = this.line('the header');
    if (!/^aag(\s+\d{1,10}){5,9}$/.test(header.text))
      throw new ReadingError('syntax', header, "Expected a header such as 'aag 3 2 0 1 1'.");
    const [most, i, l, o, a, b = 0, c = 0, justice = 0, fairness = 0] = header.text
      .split(/\s+/)
      .slice(1)
      .map(Number);
    if (justice + fairness > 0)
      throw new ReadingError(
        'syntax',
        header,
        'Justice and fairness properties are no part of a circuit, and are not read.',
      );
    const counts = { i, l, o, b, c, a };
    for (const [letter, what, fewest, longest] of sectionShapes)
      while (this.sections[letter].length < counts[letter])
        this.sections[letter].push(this.literals(what, fewest, longest, 2 * most + 1));
    this.readSymbols();
  }

  private nextLine(): Word | undefined {
    const found = this.lines.next().value as RegExpExecArray | undefined;
    if (!found) return undefined;
    const text = found[0].trimEnd();
    return (this.last = { text, start: found.index, end: found.index + text.length });
  }

  private line(what: string): Word {
    const line = this.nextLine();
    if (line) return line;
    throw new ReadingError('syntax', this.last, `Expected ${what}, but the file ends.`);
  }

  private literals(what: string, fewest: number, longest: number, highest: number): Literal[] {
    const line = this.line(what);
    const literals = Array.from(line.text.matchAll(/\S+/g), ({ 0: text, index }) => ({
      text,
      value: /^\d+$/.test(text) ? Number(text) : NaN,
      start: line.start + index,
      end: line.start + index + text.length,
    }));
    const { length } = literals;
    if (length < fewest || length > longest || literals.some(({ value }) => Number.isNaN(value)))
      throw new ReadingError(
        'syntax',
        line,
        `Expected ${what}, which is ${counted(fewest, 'number')}, but found ${quoted(line.text)}.`,
      );
    const beyond = literals.find(({ value }) => value > highest);
    if (beyond)
      throw new ReadingError(
        'syntax',
        beyond,
        `The header allows no literal above ${grouped(highest)}.`,
      );
    return literals;
  }

  private readSymbols(): void {
    for (let line = this.nextLine(); line && !/^c(\D|$)/.test(line.text); line = this.nextLine()) {
      const [, letter, position, name] = /^([ilobc])(\d+)\s+(.+)$/.exec(line.text) ?? [];
      if (!name || Number(position) >= this.sections[letter as 'i'].length)
        throw new ReadingError(
          'syntax',
          line,
          `Expected the name of an input, latch or output that the header counts, but found ${quoted(line.text)}.`,
        );
      const start = line.end - name.length;
      this.symbols.set(letter + Number(position), { text: name, start, end: line.end });
    }
  }
}

class AigerBuilder {
  /** By variable. */
  private readonly names = new Map<number, string>();
  private readonly taken = new Set<string>();

  constructor(
    private readonly design: FlatDesign,
    private readonly text: AigerText,
  ) {}

  build(): void {
    const { design } = this;
    const { i, l, a, ...observed } = this.text.sections;
    i.forEach(([literal], at) => this.define(literal, this.claim(this.wantedName(`i${at}`))));
    l.forEach(([literal], at) => this.define(literal, this.claim(this.wantedName(`l${at}`))));
    const uses = new Map<number, number>();
    const reading = [
      l.map((line) => [line[1]]),
      a.map((line) => line.slice(1)),
      ...Object.values(observed),
    ];
    for (const variable of reading.flat(2).map(variableOf))
      uses.set(variable, (uses.get(variable) ?? 0) + 1);
    // A gate that feeds only an output is that output, with its name and its inversion.
    const finals = new Map<number, { name: string; inverts: number }>();
    const outputs = Object.entries(observed).flatMap(([letter, lines]) =>
      lines.map(([literal], at) => {
        const [key, variable, inverts] = [letter + at, variableOf(literal), literal.value % 2];
        const wanted = this.wantedName(key);
        if (!inverts && this.names.get(variable) === wanted) return { literal, key };
        const name = this.claim(wanted);
        if (variable === 0 || this.names.has(variable) || uses.get(variable) !== 1)
          return { literal, key, name };
        finals.set(variable, { name, inverts });
        return { literal, key };
      }),
    );
    for (const [literal] of a) {
      const variable = variableOf(literal);
      this.define(literal, finals.get(variable)?.name ?? this.claim(`n${variable}`));
    }

    i.forEach(([literal], at) => {
      const { signal } = design.mention(literal, 'drives', this.nameOf(literal));
      design.module.ports.push({ signal, direction: 'input', span: literal });
      this.mentionSymbol(`i${at}`, signal.name);
    });
    for (const { literal, key, name } of outputs) {
      const type = gateNamed(literal.value % 2 ? 'NOT' : 'BUF', 1);
      const { signal } = design.mention(
        literal,
        name ? 'drives' : 'reads',
        name ?? this.nameOf(literal),
      );
      if (name) this.addCell(type, { ...literal, net: signal.firstNet }, [literal]);
      design.module.ports.push({ signal, direction: 'output', span: literal });
      this.mentionSymbol(key, signal.name);
    }
    const driven = (literal: Literal): Terminal =>
      design.mention(literal, 'drives', this.nameOf(literal));
    l.forEach(([state, next], at) => {
      this.addCell(next.value % 2 ? invertingFlop : clocklessFlop, driven(state), [next]);
      this.mentionSymbol(`l${at}`, this.nameOf(state));
    });
    for (const [output, first, second] of a) {
      const inverts = finals.get(variableOf(output))?.inverts ?? 0;
      const type = gateTypes[(first.value % 2) + 2 * (second.value % 2) + 4 * inverts];
      this.addCell(type, driven(output), [first, second]);
    }
  }

  /** Lists of faults and of failures are split at blanks, so a name has none. */
  private wantedName(key: string): string {
    return this.text.symbols.get(key)?.text.replace(/\s+/g, '_') ?? key;
  }

  private mentionSymbol(key: string, name: string): void {
    const symbol = this.text.symbols.get(key);
    if (symbol) this.design.mention(symbol, 'declares', name);
  }

  private claim(wanted: string): string {
    let name = wanted;
    if (this.taken.has(name)) name = `${wanted}_${this.taken.size}`;
    while (this.taken.has(name)) name += '_';
    this.taken.add(name);
    return name;
  }

  private define(literal: Literal, name: string): void {
    const variable = literal.value / 2;
    if (variable < 1 || !Number.isInteger(variable))
      throw new ReadingError('syntax', literal, 'Only an even literal above 0 can be defined.');
    if (this.names.has(variable))
      throw new ReadingError('syntax', literal, `The literal ${literal.text} is defined twice.`);
    this.names.set(variable, name);
  }

  private nameOf(literal: Literal): string {
    const name = this.names.get(variableOf(literal));
    if (name !== undefined) return name;
    const message = `No input, latch or gate defines the literal ${literal.text}.`;
    throw new ReadingError('bad-connection', literal, message);
  }

  /** The pins read variables: an inversion is part of the cell's type. */
  private addCell(type: CellType, output: Terminal, inputs: readonly Literal[]): void {
    const { module } = this.design;
    const pins = inputs.map((literal): Terminal => {
      if (literal.value > 1) return this.design.mention(literal, 'reads', this.nameOf(literal));
      const tie = { start: literal.start, end: literal.end, net: module.addUnnamedNet() };
      module.addCell(constantType(0), '', literal, [tie]);
      return tie;
    });
    module.addCell(type, '', { start: output.start, end: pins[pins.length - 1].end }, [
      output,
      ...pins,
    ]);
  }
}

/** Reads the ASCII form. `aiger-binary.ts` turns the binary form into it. */
export function readAiger(source: SourceText): Design {
  const design = new FlatDesign(source, 'aiger');
  const assumptions: string[] = [];
  design.readWhole(() => {
    const text = new AigerText(source.text);
    const { b, c } = text.sections;
    if (b.length + c.length > 0)
      assumptions.push('Bad-state properties and constraints are taken to be outputs.');
    new AigerBuilder(design, text).build();
  });
  return design.finish(assumptions);
}
