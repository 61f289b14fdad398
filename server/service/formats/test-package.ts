import type { JSONPath } from 'jsonc-parser';
import type { Kind } from '../../atpg/modules/kinds';
import {
  bitCount,
  changesBetween,
  type GivenPackage,
  isFlip,
  type PackagePort,
  piecesOf,
  type TestPackage,
  withChanges,
  type WrongResponse,
} from '../../atpg/modules/package';
import { patternOf, valuesAt } from '../../atpg/modules/responses';
import type { InputError } from '../../base/errors';
import { jsonText } from '../../base/json';
import { counted, listed, quoted } from '../../base/wording';
import { evaluateNetwork } from '../../circuit/network';
import { bitText } from '../../circuit/patterns/signals';
import { X } from '../../netlist/logic';
import type { SourceText } from '../../netlist/source';
import { type Fields, isFields, JsonFile } from './common/json-file';

const packageFormat = 1;
export const packageSuffix = '.package.json';

/** docs/modules.md describes each field. */
export function packageText(made: TestPackage): string {
  const { module, fingerprint, inputs, outputs, scanCells, faults } = made;
  const text = (ports: readonly PackagePort[], bits: Uint8Array): string =>
    piecesOf(ports, bits).map(bitText).join(' ');
  const vectors = made.vectors.map(({ stimulus, response, errors }) => ({
    in: text(inputs, stimulus),
    out: text(outputs, response),
    errors: errors.map((error) => ({
      out: text(outputs, withChanges(response, error.changes)),
      faults: error.faults,
    })),
  }));
  const format = packageFormat;
  return jsonText({ format, module, fingerprint, inputs, outputs, scanCells, faults, vectors });
}

/** By bit as the file writes it: its place in the module's own order. */
type Order = readonly number[];

/** A package's file. What it means is read against the module that it is to serve. */
export class PackageFile {
  readonly module: string;
  readonly path: string;
  private readonly fingerprint: string | undefined;
  private readonly json: JsonFile;

  constructor(source: SourceText) {
    this.path = source.path;
    const json = (this.json = new JsonFile(source, 'test package'));
    const { format, module, fingerprint } = json.fields;
    if (format !== packageFormat)
      throw json.error(['format'], `"format" must be 1, the only format that this version reads.`);
    if (typeof module !== 'string')
      throw json.error(['module'], 'A test package names its "module".');
    if (fingerprint !== undefined && typeof fingerprint !== 'string')
      throw json.error(['fingerprint'], '"fingerprint" must be a string.');
    const known = ['format', 'module', 'fingerprint', 'inputs', 'outputs', 'scanCells'];
    this.checkFields(json.fields, [], [...known, 'faults', 'vectors']);
    this.module = module;
    this.fingerprint = fingerprint;
  }

  error(field: string, message: string): InputError {
    return this.json.error([field], message);
  }

  /** It was made from other gates than the module now has. A black box has none to compare. */
  isStaleFor({ shape }: Kind): boolean {
    return !!this.fingerprint && !!shape.fingerprint && this.fingerprint !== shape.fingerprint;
  }

  /** Throws the first way in which its ports are not those of the module. */
  ordersFor({ shape }: Kind): [inputs: Order, outputs: Order] {
    const cells = this.orderOf(
      'scanCells',
      shape.scanCells.map((name) => ({ name, width: 1 })),
    );
    const sideOf = (side: 'inputs' | 'outputs'): Order => [
      ...this.orderOf(side, shape[side]),
      ...cells.map((cell) => bitCount(shape[side]) + cell),
    ];
    return [sideOf('inputs'), sideOf('outputs')];
  }

  packageFor(kind: Kind): GivenPackage {
    const { json } = this;
    const { shape, unit } = kind;
    const [inputs, outputs] = this.ordersFor(kind);
    const names = this.listAt(json.fields.faults ?? [], ['faults']).map((name, at) => {
      if (typeof name !== 'string') throw json.error(['faults', at], 'A fault is a name.');
      return name;
    });
    const faults = unit ? this.classesOf(names, kind) : [...names.keys()];
    const vectors = this.listAt(json.fields.vectors, ['vectors']).map((vector, index) => {
      const at = ['vectors', index];
      if (!isFields(vector)) throw json.error(at, 'A vector is an object with "in" and "out".');
      this.checkFields(vector, at, ['in', 'out', 'errors']);
      const stimulus = this.bitsAt(vector.in, [...at, 'in'], inputs);
      const stated =
        unit && vector.out === undefined
          ? undefined
          : this.bitsAt(vector.out, [...at, 'out'], outputs);
      let response = stated as Uint8Array;
      if (unit) {
        const { pins, circuit } = unit;
        pins.inputs.forEach((node, bit) => node < 0 && (stimulus[bit] = X));
        const pattern = patternOf(circuit.network, pins, stimulus);
        response = valuesAt(pins.outputs, evaluateNetwork(circuit.network, pattern));
        const isWrong = (value: number, bit: number): boolean =>
          value !== X && pins.outputs[bit] >= 0 && value !== response[bit];
        if (stated?.some(isWrong)) {
          const actual = bitText(Uint8Array.from(outputs, (bit) => response[bit]));
          throw json.error([...at, 'out'], `${this.module} answers ${actual} to this vector.`);
        }
      }
      const errorAt = (error: unknown, place: number): WrongResponse =>
        this.errorAt(error, [...at, 'errors', place], { outputs, response, faults, kind });
      const errors =
        vector.errors === undefined
          ? undefined
          : this.listAt(vector.errors, [...at, 'errors']).map(errorAt);
      return { stimulus, response, errors };
    });
    return { ...shape, faults: unit?.faultNames ?? names, vectors };
  }

  private errorAt(
    error: unknown,
    at: JSONPath,
    known: { outputs: Order; response: Uint8Array; faults: readonly number[]; kind: Kind },
  ): WrongResponse {
    const { outputs, response, faults, kind } = known;
    const fields: Fields = isFields(error) ? error : { out: error };
    this.checkFields(fields, at, ['out', 'faults']);
    const wrong = this.bitsAt(fields.out, [...at, 'out'], outputs);
    kind.unit?.pins.outputs.forEach((node, bit) => node < 0 && (wrong[bit] = X));
    const changes = changesBetween(response, wrong);
    if (!changes.some((change) => isFlip(response, change)))
      throw this.json.error(at, 'This wrong response differs from the good one in no known bit.');
    return {
      changes,
      faults: this.listAt(fields.faults ?? [], [...at, 'faults']).map((fault, place) => {
        if (typeof fault === 'number' && fault in faults) return faults[fault];
        throw this.json.error(
          [...at, 'faults', place],
          `This must be an index into "faults", which lists ${counted(faults.length, 'fault')}.`,
        );
      }),
    };
  }

  private classesOf(names: readonly string[], { unit }: Kind): number[] {
    const classOf = new Map<string, number>();
    if (names.length > 0)
      unit?.faults.classOf.forEach((at, fault) => classOf.set(unit.faults.nameOf(fault), at));
    return names.map((name, at) => {
      // Two faults can have one name, so a package that was written here goes by position.
      const faultClass = unit?.faultNames[at] === name ? at : classOf.get(name);
      if (faultClass !== undefined) return faultClass;
      throw this.json.error(['faults', at], `${this.module} has no fault ${quoted(name)}.`);
    });
  }

  private orderOf(side: 'inputs' | 'outputs' | 'scanCells', ports: readonly PackagePort[]): Order {
    const { json, module } = this;
    const noun = { inputs: 'input', outputs: 'output', scanCells: 'scan cell' }[side];
    let end = 0;
    const left = new Map(
      ports.map(({ name, width }) => [name, Array.from({ length: width }, () => end++)]),
    );
    const order = this.listAt(json.fields[side] ?? [], [side]).flatMap((entry, at) => {
      const { name, width = 1 } = isFields(entry) ? entry : { name: entry };
      if (typeof name !== 'string')
        throw json.error([side, at], `Give a name, or an object with "name" and "width".`);
      const bits = left.get(name);
      const all = ports.map((port) => port.name);
      if (!bits)
        throw json.error(
          [side, at],
          all.includes(name)
            ? `${name} is listed twice.`
            : `${module} has no ${noun} ${quoted(name)}. It has ${listed(all, 12) || 'none'}.`,
        );
      if (width !== bits.length)
        throw json.error(
          [side, at, 'width'],
          `${name} of ${module} is ${counted(bits.length, 'bit')} wide, but this says ${JSON.stringify(width).slice(0, 20)}.`,
        );
      left.delete(name);
      return bits;
    });
    if (left.size > 0)
      throw json.error([side], `"${side}" lacks ${listed([...left.keys()], 6)} of ${module}.`);
    return order;
  }

  private bitsAt(value: unknown, at: JSONPath, order: Order): Uint8Array {
    const text = typeof value === 'string' ? value.replace(/[ _]/g, '').toUpperCase() : undefined;
    if (text === undefined || /[^01X]/.test(text))
      throw this.json.error(at, `"${at.at(-1)}" must be a string of 0, 1 and X.`);
    if (text.length !== order.length)
      throw this.json.error(
        at,
        `This has ${counted(text.length, 'bit')}, but the ports have ${order.length}.`,
      );
    const bits = new Uint8Array(order.length);
    order.forEach((bit, place) => (bits[bit] = '01X'.indexOf(text[place])));
    return bits;
  }

  private listAt(value: unknown, at: JSONPath): unknown[] {
    if (Array.isArray(value)) return value;
    throw this.json.error(at, `"${at.at(-1)}" must be a list.`);
  }

  private checkFields(fields: Fields, at: JSONPath, known: readonly string[]): void {
    const stray = Object.keys(fields).find((name) => !known.includes(name));
    if (stray !== undefined)
      throw this.json.error(
        [...at, stray],
        `There is no field ${quoted(stray)}. The fields are ${listed(known, 12)}.`,
      );
  }
}
