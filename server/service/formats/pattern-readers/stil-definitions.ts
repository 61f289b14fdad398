import { limits } from '../../../netlist/limits';
import { quoted } from '../../../base/wording';
import type { Statement, StilSyntax } from './stil-syntax';

export interface StilSignal {
  readonly name: string;
  readonly offset: number;
  readonly direction: string;
}

/** What one character makes a signal do in a cycle. Times are in seconds. */
export interface Waveform {
  /** The level that is driven outside any pulse: 0, 1 or X. */
  readonly drive?: string;
  readonly driveTime?: number;
  readonly pulseTime?: number;
  readonly expected?: string;
  readonly strobeTime?: number;
  /** The events of a waveform whose shape is not supported, for the error message. */
  readonly unsupportedEvents?: string;
}

export interface StilChain {
  readonly offset: number;
  readonly scanIn?: string;
  readonly scanOut?: string;
  readonly length?: number;
  /** The scan cells in order, with `!` wherever the chain inverts. */
  readonly cells: readonly string[];
  readonly clocks: readonly string[];
}

const events: Record<string, string | undefined> = {
  ForceDown: 'D',
  ForceUp: 'U',
  ForceOff: 'Z',
  ForceUnknown: 'N',
  CompareLow: 'L',
  CompareHigh: 'H',
  CompareUnknown: 'X',
  CompareOff: 'T',
  x: 'X',
};
const units: Record<string, number> = { '': 1, m: 1e-3, u: 1e-6, n: 1e-9, p: 1e-12, f: 1e-15 };
const ignoredBlocks = new Set([
  'STIL',
  'Header',
  'PatternExec',
  'UserKeywords',
  'UserFunctions',
  'DCLevels',
  'Spec',
  'Selector',
  'Environment',
]);
const longestData = 50_000_000;

/** The definitions of a STIL file. Signals are known by their index. */
export class StilDefinitions {
  readonly signals: StilSignal[] = [];
  readonly chains: StilChain[] = [];
  readonly tables = new Map<string, Map<string, Waveform>[]>();
  readonly routines = { Call: new Map<string, Statement>(), Macro: new Map<string, Statement>() };
  readonly patterns: Statement[];
  private readonly groups = new Map<string, number[]>();

  constructor(readonly syntax: StilSyntax) {
    const patterns = new Map<string, Statement>();
    const bursts: Statement[] = [];
    for (const statement of syntax.statements) {
      const {
        words: [keyword, name],
        block = [],
      } = statement;
      if (keyword === 'Signals') block.forEach((signal) => this.addSignal(signal));
      else if (keyword === 'SignalGroups') block.forEach((group) => this.addGroup(group));
      else if (keyword === 'Timing') block.forEach((table) => this.addTable(table));
      else if (keyword === 'ScanStructures') block.forEach((chain) => this.addChain(chain));
      else if (keyword === 'Procedures' || keyword === 'MacroDefs')
        for (const routine of block)
          this.routines[keyword === 'Procedures' ? 'Call' : 'Macro'].set(routine.words[0], routine);
      else if (keyword === 'Pattern') patterns.set(name, statement);
      else if (keyword === 'PatternBurst') bursts.push(statement);
      else if (!ignoredBlocks.has(keyword))
        throw syntax.unsupported(statement, quoted(keyword ?? ''));
    }
    if (bursts.length > 1) throw syntax.unsupported(bursts[1], 'a second PatternBurst');
    const listed = bursts[0]?.block?.find(({ words }) => words[0] === 'PatList')?.block;
    this.patterns = listed?.map((entry) => {
      const pattern = patterns.get(entry.words[0]);
      if (!pattern)
        throw syntax.error(
          entry,
          `There is no Pattern ${quoted(entry.words[0])}. Is the file cut short?`,
        );
      return pattern;
    }) ?? [...patterns.values()];
  }

  /** The signals of a name, or of an expression with + and -. */
  resolve(reference: string, place: { offset: number }): number[] {
    const known = this.groups.get(reference);
    if (known) return known;
    let members: number[] = [];
    let sign = '+';
    for (const term of reference.startsWith("'")
      ? (reference.slice(1, -1).match(/"[^"]*"(\[[\d.]+\])?|[^\s"+-]+|[+-]/g) ?? [])
      : [reference]) {
      if (term === '+' || term === '-') sign = term;
      else {
        const found = this.bitsOf(term.replaceAll('"', ''), place).flatMap((name) => {
          const group = this.groups.get(name);
          if (!group)
            throw this.syntax.error(
              place,
              `${quoted(name)} is neither a signal nor a group of this file.`,
            );
          return group;
        });
        members =
          sign === '+'
            ? members.concat(found)
            : members.filter((member) => !found.includes(member));
      }
    }
    this.groups.set(reference, members);
    return members;
  }

  /** The characters of a list of values, with its repeats written out. */
  charactersOf(value: { text: string; offset: number }): string {
    const text = value.text.replace(/\/\/[^\r\n]*|\/\*[^]*?\*\//g, ' ');
    let length = 0;
    const whole = text.replace(/\\r(\d+)\s+(\S+)/g, (_, count: string, part: string) => {
      if ((length += Number(count) * part.length) > longestData)
        throw this.syntax.error(value, 'This repeat is too long.');
      return part.repeat(Number(count));
    });
    const escape = /\\./.exec(whole);
    if (escape) throw this.syntax.unsupported(value, `the data escape ${escape[0]}`);
    return whole.replace(/\s+/g, '');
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
    const {
      words: [name, direction],
      offset,
    } = statement;
    this.checkBase(statement);
    for (const bit of this.bitsOf(name, statement))
      this.groups.set(bit, [this.signals.push({ name: bit, offset, direction }) - 1]);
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

  private addChain({ offset, block = [] }: Statement): void {
    const field = (name: string): string[] =>
      block.flatMap(({ words }) => (words[0] === name ? words.slice(1) : []));
    const [[scanIn], [scanOut], [length]] = ['ScanIn', 'ScanOut', 'ScanLength'].map(field);
    const cells = field('ScanCells').flatMap((cell) =>
      cell.length > 1 && cell.startsWith('!') ? ['!', cell.slice(1)] : [cell],
    );
    this.chains.push({
      offset,
      scanIn,
      scanOut,
      length: length ? Number(length) : undefined,
      cells,
      clocks: [...field('ScanMasterClock'), ...field('ScanSlaveClock')],
    });
  }

  private addTable(table: Statement): void {
    if (table.words[0] !== 'WaveformTable')
      throw this.syntax.unsupported(table, quoted(table.words[0] ?? ''));
    const waveforms = this.signals.map(() => new Map<string, Waveform>());
    this.tables.set(table.words[1], waveforms);
    for (const part of table.block ?? []) {
      if (part.words[0] !== 'Waveforms' && part.words[0] !== 'Period')
        throw this.syntax.unsupported(part, quoted(part.words[0] ?? ''));
      for (const entry of part.block ?? []) {
        for (const {
          words: [characters = ''],
          block = [],
        } of entry.block ?? []) {
          [...characters].forEach((character, choice) => {
            const waveform = this.waveformOf(block, choice);
            for (const signal of this.resolve(entry.words[0] ?? '', entry))
              waveforms[signal]?.set(character, waveform);
          });
        }
      }
    }
  }

  private waveformOf(steps: readonly Statement[], choice: number): Waveform {
    const timed = steps.map((step) => {
      const [, number, unit] =
        /^'\s*(\d+\.?\d*(?:e-?\d+)?)\s*([munpf]?)s\s*'$/.exec(step.words[0] ?? '') ?? [];
      if (!number) throw this.syntax.unsupported(step, 'a time that is not a plain number');
      const choices = step.words.slice(1).join('').split('/');
      const event = choices[choice] ?? choices[0];
      return { time: Number(number) * units[unit], event: events[event] ?? event };
    });
    const driven = timed.filter(
      ({ event }, at) => 'DUNZ'.includes(event) && event !== timed[at - 1]?.event,
    );
    const compared = timed.filter(({ event }) => !'DUNZX'.includes(event));
    const shape = driven.map(({ event }) => event).join('');
    const [strobe] = compared;
    const isPulse = shape === 'DUD' || shape === 'UDU';
    const isPlain =
      (shape.length < 2 || isPulse) &&
      compared.length < 2 &&
      (!strobe || 'LHT'.includes(strobe.event));
    return {
      drive: shape ? ({ D: '0', U: '1' }[shape[0]] ?? 'X') : undefined,
      driveTime: driven[0]?.time,
      pulseTime: isPulse ? driven[1].time : undefined,
      // High impedance is no value that a stuck-at test can count on.
      expected: strobe && { L: '0', H: '1' }[strobe.event],
      strobeTime: strobe?.time,
      unsupportedEvents: isPlain ? undefined : timed.map(({ event }) => event).join(', '),
    };
  }
}
