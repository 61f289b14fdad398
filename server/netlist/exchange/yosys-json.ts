// What Yosys's `write_json` writes.
import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { quoted } from '../../base/wording';
import type { Direction } from '../design';
import { limits } from '../limits';
import { type Problem, ReadingError } from '../problem';
import type { SourceFile, Span } from '../source';
import type { Translation } from '../verilog/reader';
import { type Expression, type Name, NotNetlist } from '../verilog/syntax';
import { busOf, constantAt, nameAt, netAt, OwnCells, pinAt, Statements } from './statements';
import { addWordCell } from './yosys-cells';

/** Yosys keeps Verilog's backslash on a name that starts with a digit. */
const unescaped = (name: string): string => name.replace(/^\\(?=\d)/, '');

/** A JSON value with its place. */
class Field implements Span {
  readonly start: number;
  readonly end: number;

  constructor(
    private readonly node: Node,
    private readonly base: number,
    readonly name: Name,
  ) {
    this.start = base + node.offset;
    this.end = this.start + node.length;
  }

  get value(): unknown {
    return this.node.value;
  }

  get members(): Field[] {
    const { base } = this;
    return this.childrenAs('object', 'an object').map(({ children = [] }) => {
      const [{ value, offset, length }, member] = children;
      const name = {
        text: unescaped(String(value)),
        start: base + offset + 1,
        end: base + offset + length - 1,
      };
      return new Field(member, base, name);
    });
  }

  get items(): Field[] {
    return this.childrenAs('array', 'a list').map((item) => new Field(item, this.base, this.name));
  }

  /** The bits of a parameter or an attribute, from the lowest. Older versions write numbers. */
  get digits(): string {
    const { value } = this;
    const text = typeof value === 'number' ? (value >>> 0).toString(2) : String(value);
    return [...text].reverse().join('');
  }

  find(name: string): Field | undefined {
    return this.members.find((member) => member.name.text === name);
  }

  get(name: string): Field {
    const found = this.find(name);
    if (found) return found;
    throw new ReadingError('syntax', this.name, `${quoted(this.name.text)} has no "${name}".`);
  }

  membersOf(name: string): Field[] {
    return this.find(name)?.members ?? [];
  }

  isSet(name: string): boolean {
    return this.find(name)?.digits.includes('1') ?? false;
  }

  refusal(wanted: string): ReadingError {
    return new ReadingError('syntax', this, `Expected ${wanted} for ${quoted(this.name.text)}.`);
  }

  private childrenAs(type: Node['type'], wanted: string): Node[] {
    if (this.node.type !== type) throw this.refusal(wanted);
    return this.node.children ?? [];
  }
}

const isBlackBox = (module: Field): boolean =>
  ['blackbox', 'whitebox'].some((mark) => module.find('attributes')?.isSet(mark));

/** Yosys numbers the bits of a module, and lists every name that each has. */
class JsonModule {
  readonly statements: Statements;
  /** By number: the name that a bit goes by, and its index there. */
  private readonly homes = new Map<number, [name: string, index?: number]>();

  constructor(
    private readonly module: Field,
    private readonly cells: OwnCells,
    private readonly designs: ReadonlySet<string>,
  ) {
    const span = { start: module.name.start, end: module.end };
    this.statements = new Statements(module.name, span, isBlackBox(module));
  }

  read(attempt: (step: () => void) => boolean): void {
    const { module } = this;
    const ports = module.membersOf('ports');
    const isInput = (port: Field): boolean => port.get('direction').value === 'input';
    const declared = new Set(ports.map(({ name }) => name.text));
    for (const port of ports) this.declare(port, directionOf(port));
    for (const port of ports.toSorted((a, b) => +isInput(b) - +isInput(a))) this.name(port, true);
    if (this.statements.syntax.isCell) return;
    const wires = module.membersOf('netnames').filter(({ name }) => !declared.has(name.text));
    for (const isHidden of [false, true])
      for (const wire of wires.filter((candidate) => candidate.isSet('hide_name') === isHidden)) {
        if (isHidden && !this.namesNewBit(wire)) continue;
        this.declare(wire);
        this.name(wire, false);
      }
    const failed = module.membersOf('cells').filter((cell) => !attempt(() => this.addCell(cell)));
    // A cell that cannot be read may have driven any net.
    for (const { name } of failed.length > 0 ? [...ports, ...wires] : [])
      this.statements.syntax.brokenNames.push(name);
  }

  private namesNewBit(wire: Field): boolean {
    const { items } = wire.get('bits');
    return items.some(({ value }) => typeof value === 'number' && !this.homes.has(value));
  }

  private declare(wire: Field, direction?: Direction): void {
    const indices = indicesOf(wire);
    const [lowest, highest] = [indices[0], indices.at(-1)];
    const bounds = lowest === undefined || highest === undefined ? undefined : [highest, lowest];
    this.statements.declare(wire.name, direction, bounds);
  }

  /** The first name of a bit is its own, and each later one is a copy. */
  private name(wire: Field, isPort: boolean): void {
    const indices = indicesOf(wire);
    wire.get('bits').items.forEach((bit, at) => {
      const { value } = bit;
      if (typeof value === 'number' && !this.homes.has(value))
        this.homes.set(value, [wire.name.text, indices[at]]);
      else if (isPort || typeof value === 'number')
        this.statements.assign(netAt(nameAt(wire.name.text, bit), indices[at]), this.net(bit), bit);
    });
  }

  private net(bit: Field): Expression {
    const { value } = bit;
    if (typeof value === 'string' && /^[01xz]$/.test(value)) return constantAt(value, bit);
    if (typeof value !== 'number') throw bit.refusal('a number, or "0", "1", "x" or "z"');
    const [name, index] = this.homes.get(value) ?? [`$bit$${value}`];
    return netAt(nameAt(name, bit), index);
  }

  private addCell(cell: Field): void {
    const typeField = cell.get('type');
    if (typeof typeField.value !== 'string') throw typeField.refusal('a name');
    const type = nameAt(unescaped(typeField.value), typeField);
    if (type.text === '$scopeinfo') return;
    const isModule = this.designs.has(type.text);
    const span = { start: cell.name.start, end: cell.end };
    // A made-up name says less than the net that the cell drives.
    const name = cell.isSet('hide_name') && !isModule ? undefined : cell.name;
    const connections = cell.get('connections');
    const bitsOf = (pin: Field): Expression[] => pin.items.map((bit) => this.net(bit));
    if (!isModule && /^\$([a-z]|_FF_)/.test(type.text) && !type.text.startsWith('$paramod')) {
      const bits = (pin: string): Expression[] => {
        const found = bitsOf(connections.get(pin));
        if (found.length === 0) throw connections.get(pin).refusal('at least one bit');
        return found;
      };
      const parameter = (key: string): string => cell.find('parameters')?.find(key)?.digits ?? '';
      return addWordCell(this.statements, this.cells, { type, name, bits, parameter, ...span });
    }
    const pins = connections.members;
    if (
      (isModule && cell.membersOf('parameters').length > 0) ||
      pins.some((pin) => /^\$\d+$/.test(pin.name.text))
    )
      throw new NotNetlist(type, "an instance that Yosys's 'hierarchy' has not resolved");
    const connected = pins.map((pin) =>
      pinAt(pin.name, pin.items.length > 0 ? busOf(bitsOf(pin), pin) : undefined),
    );
    this.statements.instantiate(type, name, connected, span);
  }
}

function directionOf(port: Field): Direction {
  const field = port.get('direction');
  const direction = (['input', 'output', 'inout'] as const).find((name) => name === field.value);
  if (!direction) throw field.refusal('"input", "output" or "inout"');
  return direction;
}

/** The index of each bit of a wire, from the lowest bit. A single bit may have none. */
function indicesOf(wire: Field): (number | undefined)[] {
  const { length } = wire.get('bits').items;
  const field = wire.find('offset');
  const offset = field ? field.value : 0;
  if (!Number.isSafeInteger(offset)) throw (field as Field).refusal('a whole number');
  if (length === 1 && offset === 0) return [undefined];
  const isUpTo = wire.isSet('upto');
  return Array.from({ length }, (_, at) => (offset as number) + (isUpTo ? length - 1 - at : at));
}

function rootOf({ text, base }: SourceFile): Field {
  const errors: ParseError[] = [];
  const start = { start: base, end: base };
  let root: Node | undefined;
  try {
    // Yosys puts comments into the models that it writes with -aig.
    root = parseTree(text, errors);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new ReadingError('too-large', start, 'This JSON nests too deeply.');
  }
  if (!root || errors.length > 0) {
    const [{ error, offset, length }] = errors;
    const cause = printParseErrorCode(error).replace(/\B[A-Z]/g, ' $&');
    const span = { start: base + offset, end: base + offset + length };
    throw new ReadingError('syntax', span, `This is not JSON: ${cause.toLowerCase()}.`);
  }
  const field = new Field(root, base, nameAt('the file', start));
  if (root.type === 'object' && field.find('modules')) return field;
  throw new ReadingError(
    'syntax',
    start,
    'This JSON is no netlist: it has no "modules", as Yosys writes them with write_json.',
  );
}

export function readYosysJson(file: SourceFile, problems: Problem[]): Translation {
  const cells = new OwnCells();
  const modules: Translation['modules'][number][] = [];
  let top: string | undefined;
  const attempt = (step: () => void): boolean => {
    try {
      if (problems.length < limits.readingErrors) step();
      return true;
    } catch (error) {
      if (error instanceof NotNetlist) modules[modules.length - 1].rtl ??= error;
      else if (error instanceof ReadingError) problems.push(error.problem);
      else throw error;
      return false;
    }
  };
  attempt(() => {
    const all = rootOf(file).membersOf('modules');
    const designs = new Set(all.flatMap((module) => (isBlackBox(module) ? [] : module.name.text)));
    for (const module of all) {
      const reader = new JsonModule(module, cells, designs);
      modules.push(reader.statements.syntax);
      if (module.find('attributes')?.isSet('top')) top = module.name.text;
      reader.read(attempt);
    }
  });
  return { modules, library: cells.library, top };
}
