import {
  findNodeAtLocation,
  type JSONPath,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import { InputError } from '../../../base/errors';
import { SourceFile, type SourceText } from '../../../netlist/source';

export type Fields = Readonly<Record<string, unknown>>;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const isHold = (value: unknown): value is Record<string, 0 | 1> =>
  isFields(value) && Object.values(value).every((level) => level === 0 || level === 1);

/** A JSON object whose mistakes have places. JSON.parse reads it; the slower parser that knows places runs only for a message. */
export class JsonFile {
  readonly fields: Fields;
  private readonly file: SourceFile;
  private tree: ReturnType<typeof parseTree>;

  constructor({ path, text }: SourceText, what: string) {
    this.file = new SourceFile(path, text);
    let parsed: unknown;
    try {
      parsed = JSON.parse(text);
    } catch {
      const errors: ParseError[] = [];
      this.parseWithPlaces(errors);
      const cause = errors[0]
        ? printParseErrorCode(errors[0].error)
            .replace(/\B[A-Z]/g, ' $&')
            .toLowerCase()
        : 'it is broken';
      throw new InputError(
        `${this.file.placeAt(errors[0]?.offset ?? 0)}: This is not a JSON ${what}: ${cause}.`,
      );
    }
    if (!isFields(parsed)) throw this.error([], `This is not a JSON ${what}: it holds no object.`);
    this.fields = parsed;
  }

  /** `file:line:column` of a value, or of the nearest one around it, moved on by `offset`. */
  placeOf(path: JSONPath, offset = 0): string {
    this.parseWithPlaces([]);
    const node = this.tree && findNodeAtLocation(this.tree, path);
    return node || path.length === 0
      ? this.file.placeAt((node?.offset ?? 0) + offset)
      : this.placeOf(path.slice(0, -1));
  }

  error(path: JSONPath, message: string): InputError {
    return new InputError(`${this.placeOf(path)}: ${message}`);
  }

  private parseWithPlaces(errors: ParseError[]): void {
    try {
      this.tree ??= parseTree(this.file.text, errors, { disallowComments: true });
    } catch (error) {
      // The parser recurses, so absurd nesting costs the place but not the message.
      if (!(error instanceof RangeError)) throw error;
    }
  }
}
