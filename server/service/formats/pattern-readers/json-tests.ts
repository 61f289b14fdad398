import { counted, listed } from '../../../base/wording';
import type { GivenCycle, GivenTests } from '../../../circuit/patterns/given-tests';
import {
  bridgeKinds,
  launches,
  modelNames,
  type ModelOptions,
} from '../../../circuit/patterns/model-options';
import type { SourceText } from '../../../netlist/source';
import { isFields, isHold, JsonFile } from '../common/json-file';
import { testSetFormats } from '../common/stored-tests';
import { type Column, type Mark, type Part, putBits, type Signals } from './signals';

const isCount = (value: unknown): boolean => Number.isInteger(value) && (value as number) > 0;
const isBridge = (bridge: unknown): boolean =>
  Array.isArray(bridge) &&
  bridgeKinds.includes(bridge[2]) &&
  bridge[0] !== bridge[1] &&
  bridge.every((part) => typeof part === 'string');
const optionChecks: Record<string, (value: unknown) => boolean> = {
  launch: (value) => launches.some((known) => known === value),
  longPaths: (value) => typeof value === 'boolean',
  bridges: (value) => Array.isArray(value) && value.every(isBridge),
  paths: isCount,
  budget: isCount,
  detect: isCount,
};

/** A stored test set. */
export class TestFile extends JsonFile {
  constructor(source: SourceText) {
    super(source, 'test set');
    const parsed = this.fields;
    if (!Array.isArray(parsed.tests))
      throw this.error([], 'This is not a test set: it has no list of "tests".');
    if (parsed.format !== undefined && !testSetFormats.includes(parsed.format as number)) {
      throw this.error(
        ['format'],
        `This version of Stuckat reads formats ${testSetFormats.join(' and ')}, not ${JSON.stringify(parsed.format)}.`,
      );
    }
  }

  /** The fault model that the tests were made for. */
  get model(): ModelOptions {
    const { model: name = 'stuck', modelOptions: given = {} } = this.fields;
    const model = modelNames.find((known) => known === name);
    if (!model) throw this.error(['model'], `The models are ${listed(modelNames, 10)}.`);
    if (!isFields(given)) throw this.error(['modelOptions'], '"modelOptions" must be an object.');
    const wrong = Object.keys(optionChecks).find(
      (option) => given[option] !== undefined && !optionChecks[option](given[option]),
    );
    if (wrong) throw this.error(['modelOptions', wrong], `This is no value for "${wrong}".`);
    return {
      ...Object.fromEntries(Object.keys(optionChecks).map((option) => [option, given[option]])),
      model,
    };
  }

  /** The ports that the tests were made with held, and must be graded with held. */
  get hold(): Record<string, 0 | 1> {
    const { hold = {} } = this.fields;
    if (isHold(hold)) return hold;
    throw this.error(['hold'], '"hold" must give 0 or 1 for each port.');
  }

  testsFor(signals: Signals): GivenTests {
    const columns = {
      in: this.columns(signals, 'inputs', 'in'),
      load: this.columns(signals, 'scanCells', 'load'),
      out: this.columns(signals, 'outputs', 'out'),
      unload: this.columns(signals, 'scanCells', 'unload'),
      pulse: this.columns(signals, 'pulsed', 'pulse'),
      drive: this.columns(signals, 'inouts', 'drive'),
    };
    const tests = (this.fields.tests as unknown[]).map((test, index) => {
      const cycles: unknown = isFields(test) ? test.cycles : undefined;
      if (!Array.isArray(cycles) || cycles.length === 0 || !cycles.every(isFields))
        throw this.error(['tests', index], `Test ${index} has no "cycles".`);
      const isBare = cycles.every(({ out, unload }) => out === undefined && unload === undefined);
      return cycles.map((cycle, time): GivenCycle => {
        const path = ['tests', index, 'cycles', time];
        const bitsOf = (part: Part): string => {
          const [bits, { length }] = [cycle[part], columns[part]];
          if (bits === undefined && (part !== 'in' || length === 0)) return '';
          const what = `"${part}" of test ${index}`;
          if (typeof bits !== 'string')
            throw this.error([...path, part], `${what} must be a string of bits.`);
          if (bits.length !== length)
            throw this.error(
              [...path, part],
              `${what} has ${counted(bits.length, 'bit')} for ${counted(length, 'signal')}.`,
            );
          return bits;
        };
        const placeIn = (part: Part, at: number): string => this.placeOf([...path, part], 1 + at);
        const read = (values: Uint8Array, parts: Part[]): Uint8Array => {
          for (const part of parts) {
            const bits = bitsOf(part);
            if (bits) putBits(bits, columns[part], values, (at) => placeIn(part, at));
          }
          return values;
        };
        const marksOf = (part: Part): Mark[] =>
          bitsOf(part)
            .split('')
            .map((bit, at) => ({ column: columns[part][at], bit, place: () => placeIn(part, at) }));
        const pattern = read(signals.newPattern(), ['in', 'load']);
        return {
          pattern,
          ...signals.extrasOf(pattern, marksOf('pulse'), marksOf('drive')),
          expected: isBare ? undefined : read(signals.newResponse(), ['out', 'unload']),
          loads: cycle.load !== undefined,
          unloads: isBare
            ? time === cycles.length - 1 || cycles[time + 1].load !== undefined
            : cycle.unload !== undefined,
          placeOf: (observed) => {
            const part =
              observed !== undefined && observed < signals.circuit.outputs.length
                ? 'out'
                : 'unload';
            return observed === undefined
              ? this.placeOf(path)
              : placeIn(
                  part,
                  columns[part].findIndex(({ slot }) => slot === observed),
                );
          },
        };
      });
    });
    return { tests, scanned: signals.scannedIn(columns.load) };
  }

  private columns(signals: Signals, field: string, part: Part): Column[] {
    const listed = this.fields[field] ?? [];
    if (!Array.isArray(listed)) throw this.error([field], `"${field}" must be a list of names.`);
    const taken = new Set<string>();
    return listed.map((name: unknown, position) =>
      signals.column(
        [part],
        typeof name === 'string' ? name : JSON.stringify(name),
        () => this.placeOf([field, position]),
        taken,
      ),
    );
  }
}
