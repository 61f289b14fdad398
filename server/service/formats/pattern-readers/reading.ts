import type { GivenTests } from '../../../circuit/patterns/given-tests';
import type { ModelOptions } from '../../../circuit/patterns/model-options';
import type { ScanView } from '../../../circuit/scan/view';
import type { SourceText } from '../../../netlist/source';
import { stimulusMark } from '../tester/stimulus';
import { findTable, readCsv } from './csv-tests';
import { TestFile } from './json-tests';
import { LineFile } from './lines';
import { readFanPatterns, readRows, readStimulus } from './rows';
import { Signals } from './signals';
import type { IncludeReader } from './stil-syntax';
import { readStil } from './stil-tests';

/**
 * A pattern file in any format that we read. The content decides, since three formats use `.pat`.
 */
export class PatternFile {
  private readonly json: TestFile | undefined;

  constructor(
    private readonly source: SourceText,
    private readonly readInclude: IncludeReader,
  ) {
    if (/^\s*[{[]/.test(source.text) || /\.json(\.gz)?$/i.test(source.path))
      this.json = new TestFile(source);
  }

  /** How the design was driven when the tests were made, where the file records that. */
  get setup(): { hold: Record<string, 0 | 1>; idealClock: boolean; model?: ModelOptions } {
    return {
      hold: this.json?.hold ?? {},
      idealClock: this.json?.fields.idealClock === true,
      model: this.json?.model,
    };
  }

  testsFor(view: ScanView): GivenTests {
    const signals = new Signals(view);
    if (this.json) return this.json.testsFor(signals);
    const { path, text } = this.source;
    if (/\.(stil|spf)(\.gz)?$/i.test(path) || /^[ \t]*STIL\s+\d/m.test(text.slice(0, 10_000)))
      return readStil(this.source, signals, this.readInclude);
    const file = new LineFile(this.source, signals);
    const first = file.lines[0]?.text ?? '';
    if (first.startsWith(stimulusMark)) return readStimulus(file);
    if (file.lines.slice(0, 6).some((line) => line.text.startsWith('_num_of_pattern_')))
      return readFanPatterns(file);
    const isTable = /\.[ct]sv(\.gz)?$/i.test(path) || /^[^*#/][^]*[,;]/.test(first);
    const table = first.startsWith('*') && !isTable ? undefined : findTable(text, signals);
    if (table && (isTable || table.knownCount > 1)) return readCsv(file, table);
    // A table without a header is plain rows.
    return readRows(
      isTable
        ? new LineFile(
            { path, text: text.replace(/^"?sep=.|[,;"]/g, (mark) => ' '.repeat(mark.length)) },
            signals,
          )
        : file,
    );
  }
}
