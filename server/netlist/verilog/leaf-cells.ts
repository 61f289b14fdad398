import { type CellType, isConstant } from '../cell-type';
import type { Module } from '../design';
import { builtInLibrary } from '../library/built-in';
import type { Library } from '../cell-library';
import { supplyLevel } from '../power';
import { Unmodelled } from '../state-table';
import { counted } from '../../base/wording';
import { widthOf } from './expressions';
import type { Definition, PortShape } from './instances';
import { conventionalFlop } from './module-cells';
import type { Scope } from './scope';
import type { Instantiation, ModuleSyntax, Name } from './syntax';
import { cellOfUdp, pinsOfUdp, type UdpSyntax } from './udp';

interface UndefinedType {
  readonly name: string;
  /** It has only one-bit pins with capitals for names, as standard cells do. */
  readonly looksLikeGate: boolean;
  readonly hasBus: boolean;
  readonly hasNamedPins: boolean;
  /** The first use in each module. */
  readonly uses: Map<Module, Name>;
  count: number;
}

const physicalName = /fill|decap|tap|endcap|antenna|diode/i;
const physicalKitCell = /^sky130_\w+__(fill|decap|tap|diode)|^(ANTENNA|DIODE)/;

function cellDefinition(
  cell: CellType,
  hasOrder: boolean,
  powerPins: readonly string[] = [],
): Definition {
  const supplies = powerPins.map((name): PortShape => ({ name, direction: 'power' }));
  return {
    kind: 'cell',
    cell,
    hasOrder,
    ports: [...cell.pins.filter(({ isTwin }) => !isTwin), ...supplies],
  };
}

/** The types that are not built from modules: UDPs, library cells, and those defined nowhere. */
export class LeafCells {
  readonly assumptions = new Set<string>();
  readonly undefinedTypes = new Map<string, UndefinedType>();
  private readonly udps: Map<string, UdpSyntax>;
  readonly libraries: readonly Library[];
  private readonly known = new Map<string, { definition?: Definition; obstacle?: string }>();
  private readonly reported = new Set<string>();

  constructor(udps: readonly UdpSyntax[], libraries: readonly Library[]) {
    this.udps = new Map(udps.map((udp) => [udp.name.text, udp]));
    this.libraries = [...libraries, builtInLibrary];
  }

  /** `model` is the cell's Verilog module, if there is one. It gives the pins an order. */
  find(
    instance: Instantiation,
    scope: Scope,
    model: ModuleSyntax | undefined,
  ): Definition | undefined {
    const name = instance.type.text;
    let found = this.known.get(name);
    if (!found) this.known.set(name, (found = this.lookUp(name, model)));
    if (found.obstacle) this.reportBlackBox(instance, scope, found.obstacle);
    return found.definition;
  }

  private lookUp(
    name: string,
    model: ModuleSyntax | undefined,
  ): { definition?: Definition; obstacle?: string } {
    const udp = this.udps.get(name);
    if (udp) {
      try {
        return { definition: cellDefinition(cellOfUdp(udp), true) };
      } catch (error) {
        if (!(error instanceof Unmodelled)) throw error;
        const ports = pinsOfUdp(udp.ports);
        return { definition: { kind: 'black-box', ports }, obstacle: error.message };
      }
    }
    const cell = this.libraries.map((library) => library.find(name)).find(Boolean);
    if (cell?.kind === 'black-box')
      return model?.isCell
        ? {}
        : { definition: { kind: 'black-box', ports: cell.pins }, obstacle: cell.reason };
    if (cell?.kind !== 'logic') return { definition: cell };
    const { type, powerPins } = cell;
    const listed = model?.portNames.map(
      ({ text }): PortShape =>
        type.pins.find((pin) => pin.name === text) ?? { name: text, direction: 'power' },
    );
    const fits = listed && type.pins.every((pin) => listed.some((port) => port.name === pin.name));
    return {
      definition: fits
        ? { kind: 'cell', cell: type, hasOrder: true, ports: listed }
        : cellDefinition(type, false, powerPins),
    };
  }

  reportBlackBox({ type }: Instantiation, { module }: Scope, reason: string): void {
    if (this.reported.has(`${module.name} ${type.text}`)) return;
    this.reported.add(`${module.name} ${type.text}`);
    const message = `${type.text} cannot be modelled: ${reason}. It is a black box, whose outputs are X.`;
    module.problems.push({ rule: 'black-box', span: type, message });
  }

  undefinedCell(instance: Instantiation, scope: Scope): Definition {
    const { type, connections } = instance;
    const name = type.text;
    const flop = conventionalFlop(instance);
    if (flop) {
      this.assumptions.add(
        `${name} is not defined, and is taken to be a flop with the pins (${flop.pins.map((pin) => pin.name).join(', ')}).`,
      );
      return cellDefinition(flop, true);
    }
    // A cell with at most one signal pin can pass nothing on, so it is physical.
    const signalPins = connections.filter(
      (pin) => pin.value && supplyLevel(pin.name?.text ?? '') === undefined,
    ).length;
    if (
      signalPins === 0 ||
      physicalKitCell.test(name) ||
      (signalPins === 1 && physicalName.test(name))
    )
      return { kind: 'physical' };

    let entry = this.undefinedTypes.get(name);
    if (!entry) {
      const hasBus =
        !instance.range &&
        connections.some(
          ({ value }) => value && value.kind !== 'number' && widthOf(scope, value) > 1,
        );
      const looksLikeGate =
        !hasBus && connections.every((pin) => !/[a-z]/.test(pin.name?.text ?? 'positional'));
      this.undefinedTypes.set(
        name,
        (entry = {
          name,
          hasBus,
          hasNamedPins: connections[0].name !== undefined,
          looksLikeGate,
          uses: new Map(),
          count: 0,
        }),
      );
    }
    entry.count++;
    if (!entry.uses.has(scope.module)) entry.uses.set(scope.module, type);
    return { kind: 'black-box', ports: [] };
  }

  /**
   * An undefined type is a macro if it has a bus, or has named pins and stands among known cells
   * that outnumber such types. Otherwise a library is missing or a name is mistyped, and going on would mislead.
   */
  reportUndefined(modules: readonly Module[]): void {
    const types = [...this.undefinedTypes.values()];
    const knownCells = modules.reduce(
      (sum, { cells }) =>
        sum + cells.filter(({ type }) => type.origin !== 'unknown' && !isConstant(type)).length,
      0,
    );
    const lacksLibrary =
      knownCells < types.reduce((sum, { hasBus, count }) => sum + (hasBus ? 0 : count), 0);
    for (const { name, hasBus, hasNamedPins, uses, count } of types) {
      const module = modules.find((candidate) => uses.has(candidate));
      const span = module && uses.get(module);
      if (!module || !span) continue;
      const isKitCell = /^(sky130_fd_sc|gf180mcu_fd_sc|sg13g2_[a-z]|\$)/.test(name);
      const subject = `${name}${count > 1 ? ` (${counted(count, 'instance')})` : ''} is neither a gate, a module nor a library cell`;
      module.problems.push(
        isKitCell || (!hasBus && (lacksLibrary || !hasNamedPins))
          ? {
              rule: 'unknown-gate',
              span,
              message: `${subject}. Name its library with --liberty or in stuckat.json, or declare an empty module to make it a black box.`,
            }
          : {
              rule: 'black-box',
              span,
              message: `${subject}. It is a black box, whose outputs are X.`,
            },
      );
    }
  }
}
