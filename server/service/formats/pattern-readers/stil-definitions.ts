import { limits } from '../../../netlist/limits';
import { quoted } from '../../../base/wording';
import { blocksToRun } from './stil-blocks';
import type { Statement, StilSyntax } from './stil-syntax';
import { StilTimes } from './stil-times';
import { eventsOf, WaveformCharacter } from './stil-waveforms';

export interface StilSignal {
  /** As the netlist has it. */
  readonly name: string;
  readonly offset: number;
  readonly direction: string;
  /** What it is driven to before any vector: 0, 1 or X. */
  readonly firstLevel?: string;
}

/** By signal: what its characters do. */
export type WaveformTable = readonly Map<string, WaveformCharacter>[];

export interface StilChain {
  readonly offset: number;
  readonly scanIn?: string;
  readonly scanOut?: string;
  readonly length?: number;
  /** The scan cells in order, with `!` wherever the chain inverts. */
  readonly cells: readonly string[];
}

const directions = ['In', 'Out', 'InOut', 'Supply', 'Pseudo'];
const workPerSignal = 400;

/** The definitions of a STIL file. Signals are known by their index. */
export class StilDefinitions {
  readonly signals: StilSignal[] = [];
  readonly chains: StilChain[] = [];
  readonly tables = new Map<string, WaveformTable>();
  readonly routines = { Call: new Map<string, Statement>(), Macro: new Map<string, Statement>() };
  readonly patterns: readonly Statement[];
  private readonly groups = new Map<string, number[]>();
  private readonly times: StilTimes;

  /** `portOf` gives the netlist's name for one of the file. */
  constructor(
    readonly syntax: StilSyntax,
    private readonly portOf: (name: string) => string,
  ) {
    const { entriesOf, patterns, chosen } = blocksToRun(syntax);
    this.patterns = patterns;
    this.times = new StilTimes(syntax, chosen);
    for (const signal of entriesOf('Signals')) this.addSignal(signal);
    for (const group of entriesOf('SignalGroups')) this.addGroup(group);
    for (const table of entriesOf('Timing')) this.addTable(table);
    for (const chain of entriesOf('ScanStructures')) this.addChain(chain);
    for (const routine of entriesOf('Procedures'))
      this.routines.Call.set(routine.words[0], routine);
    for (const routine of entriesOf('MacroDefs'))
      this.routines.Macro.set(routine.words[0], routine);
  }

  /** The signals of a name, or of an expression with + and -. */
  resolve(reference: string, place: { offset: number }): number[] {
    const known = this.groups.get(reference);
    if (known) return known;
    let members: number[] = [];
    let sign = '+';
    for (const term of reference.startsWith("'")
      ? (reference.slice(1, -1).match(/"[^"]*"(\[[\d.]+\])?|\/\/.*|[^\s"+-]+|[+-]/g) ?? [])
      : [reference]) {
      if (term === '+' || term === '-') sign = term;
      else if (!term.startsWith('//')) {
        const found = this.bitsOf(term.replaceAll('"', ''), place).flatMap((name) => {
          const group = this.groups.get(name);
          if (!group)
            throw this.syntax.error(
              place,
              `${quoted(name)} is neither a signal nor a group of this file.`,
            );
          this.syntax.spend(place, 100 * (group.length + (sign === '-' ? members.length : 0)));
          return group;
        });
        if (sign === '+') for (const signal of found) members.push(signal);
        else {
          const gone = new Set(found);
          members = members.filter((member) => !gone.has(member));
        }
      }
    }
    this.groups.set(reference, members);
    return members;
  }

  private bitsOf(name: string, place: { offset: number }): string[] {
    const [, bus, from, to] = /^(.*)\[(\d+)\.\.(\d+)\]$/.exec(name) ?? [];
    if (!bus) return [name];
    const [first, span] = [Number(from), Number(to) - Number(from)];
    if (Math.abs(span) > limits.busWidth) throw this.syntax.error(place, 'This bus is too wide.');
    return Array.from(
      { length: Math.abs(span) + 1 },
      (_, bit) => `${bus}[${first + Math.sign(span) * bit}]`,
    );
  }

  private checkBase({ block = [] }: Statement): void {
    const base = block.find(({ words }) => words[0] === 'Base');
    if (base) throw this.syntax.unsupported(base, 'data in hexadecimal or decimal');
  }

  private addSignal(statement: Statement): void {
    const { words, offset, block = [] } = statement;
    const [name, direction] = words;
    if (words.length !== 2 || !directions.includes(direction))
      throw this.syntax.error(statement, `A signal is a name and one of ${directions.join(', ')}.`);
    this.checkBase(statement);
    const state = block.find(({ words: [keyword] }) => keyword === 'DefaultState')?.words[1];
    const firstLevel =
      state && (/^(U|ForceUp)$/.test(state) ? '1' : /^(D|ForceDown)$/.test(state) ? '0' : 'X');
    for (const bit of this.bitsOf(name, statement)) {
      this.syntax.spend(statement, workPerSignal);
      const signal = { name: this.portOf(bit), offset, direction, firstLevel };
      this.groups.set(bit, [this.signals.push(signal) - 1]);
    }
  }

  private addGroup(statement: Statement): void {
    if (!statement.value)
      throw this.syntax.error(statement, "A group is a name, '=' and its signals.");
    this.checkBase(statement);
    const { text } = statement.value;
    this.groups.set(
      statement.words[0],
      this.resolve(text.startsWith("'") ? text : `'${text}'`, statement.value),
    );
  }

  private addChain({ offset, words: [keyword], block = [] }: Statement): void {
    if (keyword !== 'ScanChain') throw this.syntax.unsupported({ offset }, quoted(keyword));
    const field = (name: string): string[] =>
      block.flatMap(({ words }) => (words[0] === name ? words.slice(1) : []));
    const [[scanIn], [scanOut], [length]] = ['ScanIn', 'ScanOut', 'ScanLength'].map(field);
    const cells = field('ScanCells').flatMap((cell) =>
      cell.length > 1 && cell.startsWith('!') ? ['!', cell.slice(1)] : [cell],
    );
    this.chains.push({
      offset,
      scanIn: scanIn && this.portOf(scanIn),
      scanOut: scanOut && this.portOf(scanOut),
      length: length ? Number(length) : undefined,
      cells,
    });
  }

  private addTable(table: Statement): void {
    const { syntax } = this;
    // It has chosen groups by now.
    if (table.words[0] === 'SignalGroups') return;
    if (table.words[0] !== 'WaveformTable') throw syntax.unsupported(table, quoted(table.words[0]));
    syntax.spend(table, workPerSignal * this.signals.length);
    const waveforms = this.signals.map(() => new Map<string, WaveformCharacter>());
    const parts = table.block ?? [];
    const stated = parts.find(({ words }) => words[0] === 'Period');
    const period = stated ? this.times.secondsOf(stated.words[1], stated) : Infinity;
    for (const part of parts) {
      const [keyword = '', name = ''] = part.words;
      if (keyword === 'Waveforms')
        for (const entry of part.block ?? []) this.addWaveforms(entry, waveforms, period);
      else if (keyword === 'InheritWaveformTable') {
        const inherited = this.tables.get(name);
        if (!inherited) throw syntax.error(part, `${quoted(name)} is not defined.`);
        inherited.forEach((characters, signal) => {
          syntax.spend(part, 50 * characters.size);
          waveforms[signal] = new Map([...characters, ...waveforms[signal]]);
        });
      } else if (keyword !== 'Period') throw syntax.unsupported(part, quoted(keyword));
    }
    this.tables.set(table.words[1], waveforms);
  }

  private addWaveforms(entry: Statement, table: WaveformTable, period: number): void {
    const signals = this.resolve(entry.words[0] ?? '', entry);
    for (const definition of entry.block ?? []) {
      const [characters = '', more] = definition.words;
      if (more !== undefined) throw this.syntax.unsupported(definition, quoted(characters));
      eventsOf(definition, this.syntax, this.times).forEach((events, choice) => {
        this.syntax.spend(definition, 50 * signals.length);
        const character = new WaveformCharacter(events, period);
        for (const signal of signals) table[signal].set(characters[choice], character);
      });
    }
  }
}
