import { benchGate, constantNamed, type MuxOrder, muxAssumption } from './gates';
import { highestRadix, levelGate, wholeNumber } from './levels';
import { BenchScanner } from './scanner';
import { type CellType, outputThenInputs, unknownType } from '../cell-type';
import type { Design, Signal, Terminal } from '../design';
import { FlatDesign, type Word } from '../flat-design';
import { ReadingError } from '../problem';
import type { SourceText } from '../source';
import { quoted } from '../../base/wording';

export const readBench = (source: SourceText, muxOrder: MuxOrder = 'one-first'): Design =>
  new BenchReader(source, muxOrder).read();

class BenchReader extends FlatDesign {
  private radix: Design['radix'];
  private readonly scanner: BenchScanner;
  private readonly outputs = new Set<Signal>();

  constructor(
    source: SourceText,
    private readonly muxOrder: MuxOrder,
  ) {
    super(source, 'bench');
    this.scanner = new BenchScanner(this.file);
  }

  read(): Design {
    const readLine = (): void => {
      this.statement();
      if (!this.scanner.atLineEnd()) throw this.scanner.expected('the end of the line');
    };
    while (!this.hasTooManyErrors && this.scanner.findStatement())
      if (!this.attempt(readLine)) this.scanner.skipLine();
    if (!this.radix) this.driveSupplies();
    const hasMux = this.module.cells.some(({ type }) => type.name === 'MUX');
    return this.finish(hasMux ? [muxAssumption(this.muxOrder)] : [], this.radix);
  }

  /** ABC reads `gnd` and `vdd` without defining them. */
  private driveSupplies(): void {
    for (const name of ['gnd', 'vdd', 'GND', 'VDD']) {
      const signal = this.module.signals.get(name);
      if (!signal || this.mentions.has(signal.firstNet, 'drives')) continue;
      this.module.addCell(constantNamed(name) as CellType, '', signal, [
        { net: signal.firstNet, start: signal.start, end: signal.end },
      ]);
    }
  }

  private statement(): void {
    const first = this.scanner.word();
    if (!first) throw this.scanner.expected('INPUT, OUTPUT or a net name');
    if (this.scanner.accept('=')) return this.gate(first);
    const direction = first.text.toLowerCase();
    if (direction === 'radix') return this.readRadix(first);
    if (direction !== 'input' && direction !== 'output') {
      throw this.scanner.expected(`'=' after ${quoted(first.text)}`);
    }
    if (!this.scanner.accept('(')) throw this.scanner.expected("'('");
    const name = this.scanner.word();
    if (!name) throw this.scanner.expected('a net name');
    const { signal } = this.mention(name, direction === 'input' ? 'drives' : 'reads');
    if (direction === 'input' || !this.outputs.has(signal)) {
      this.module.ports.push({ signal, direction, span: name });
      if (direction === 'output') this.outputs.add(signal);
    }
    if (!this.scanner.accept(')')) throw this.scanner.expected("')'");
  }

  private readRadix(keyword: Word): void {
    const { scanner } = this;
    if (this.radix) throw new ReadingError('syntax', keyword, 'RADIX is given a second time.');
    // Even if the rest is wrong, the gates are not to be read as binary.
    this.radix = { value: highestRadix, span: { start: keyword.start, end: keyword.end } };
    if (!scanner.accept('(')) throw scanner.expected("'('");
    const count = scanner.word();
    if (!count) throw scanner.expected('the number of values');
    this.radix = { ...this.radix, value: wholeNumber(count, 'RADIX', 2, highestRadix) };
    if (!scanner.accept(')')) throw scanner.expected("')'");
    if (this.module.cells.length > 0)
      throw new ReadingError('syntax', keyword, 'RADIX must come before the first gate.');
  }

  private gate(output: Word): void {
    const pins: Terminal[] = [this.mention(output, 'drives')];
    const inputs: Word[] = [];
    let type: CellType | undefined;
    try {
      const gate = this.scanner.word();
      if (!gate) throw this.scanner.expected('a gate type');
      if (this.scanner.atLineEnd() && !this.radix) type = constantNamed(gate.text);
      if (type) return;
      const table = gate.text.toUpperCase() === 'LUT' ? this.scanner.word() : undefined;
      if (!this.scanner.accept('(')) throw this.scanner.expected("'('");
      this.inputList(inputs);
      // The numbers of a broken window or constant must not turn into nets.
      const given = this.radix ? inputs.slice() : inputs;
      if (/^(LIT|CONST)$/i.test(gate.text)) inputs.splice(/^LIT$/i.test(gate.text) ? 1 : 0);
      type = this.radix
        ? levelGate(gate, given, this.radix.value)
        : benchGate(gate, table, inputs, this.muxOrder);
    } finally {
      // A broken gate still drives its net, so that one mistake gives one message.
      type ??= unknownType('unfinished gate', outputThenInputs(inputs.length));
      for (let index = 1; index < type.pins.length; index++)
        pins.push(this.mention(inputs[index - 1], 'reads'));
      this.module.addCell(type, '', { start: output.start, end: this.scanner.end }, pins);
    }
  }

  private inputList(inputs: Word[]): void {
    const { scanner } = this;
    if (scanner.accept(')')) return;
    do {
      scanner.continueList();
      const name = scanner.word();
      if (!name) throw scanner.expected('a net name');
      inputs.push(name);
      scanner.continueList();
    } while (scanner.accept(','));
    if (!scanner.accept(')')) throw scanner.expected("',' or ')'");
  }
}
