import type { Library, LibraryCell } from '../cell-library';
import type { CellType, PinType } from '../cell-type';
import { builtInLibrary } from '../library/built-in';
import { type Shape, shapedCell } from '../library/gtech';
import { Unmodelled } from '../state-table';
import { widthOf } from './expressions';
import type { Definition, PortShape } from './instances';
import { conventionalFlop } from './module-cells';
import type { Scope } from './scope';
import type { Expression, Instantiation, ModuleSyntax } from './syntax';
import { cellOfUdp, pinsOfUdp, type UdpSyntax } from './udp';
import { UndefinedCells } from './undefined-cells';

interface Found {
  readonly definition?: Definition;
  /** Why it is a black box. */
  readonly obstacle?: string;
}

/** The ports that an instance connects: one for each pin, or for each bus of pins. */
function portsOf(pins: readonly PinType[]): PortShape[] {
  const ports = new Map<string, PortShape>();
  for (const { name: own, direction, bus, isTwin } of pins) {
    const name = bus?.name ?? own;
    if (!isTwin) ports.set(name, { name, direction, width: (ports.get(name)?.width ?? 0) + 1 });
  }
  return [...ports.values()];
}

function cellDefinition(
  cell: CellType,
  hasOrder: boolean,
  powerPins: readonly string[] = [],
): Definition {
  const supplies = powerPins.map((name): PortShape => ({ name, direction: 'power' }));
  return { kind: 'cell', cell, hasOrder, ports: [...portsOf(cell.pins), ...supplies] };
}

function shapeOf({ connections }: Instantiation, scope: Scope): Shape {
  const valueOn = (pin: string): Expression | undefined =>
    connections.find(({ name }) => name?.text === pin)?.value;
  return {
    pinNames: connections.map(({ name }) => name?.text ?? ''),
    widthOf(pin) {
      const value = valueOn(pin);
      return value ? widthOf(scope, value) : 1;
    },
    isTiedLow(pin) {
      const value = valueOn(pin);
      return !value || (value.kind === 'number' && /^(1'[bdh])?0$/i.test(value.text));
    },
  };
}

/** The types that are not built from modules: UDPs, library cells, and those defined nowhere. */
export class LeafCells {
  readonly assumptions = new Set<string>();
  readonly undefinedCells = new UndefinedCells();
  private readonly udps: Map<string, UdpSyntax>;
  readonly libraries: readonly Library[];
  private readonly known = new Map<string, Found>();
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
    const shaped =
      found.definition || model ? undefined : shapedCell(name, shapeOf(instance, scope));
    if (shaped) {
      found = this.known.get(shaped.key) ?? this.definitionOf(shaped.make());
      this.known.set(shaped.key, found);
    }
    if (found.obstacle) this.reportBlackBox(instance, scope, found.obstacle);
    return found.definition;
  }

  private lookUp(name: string, model: ModuleSyntax | undefined): Found {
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
    return this.definitionOf(
      this.libraries.map((library) => library.find(name)).find(Boolean),
      model,
    );
  }

  private definitionOf(cell: LibraryCell | undefined, model?: ModuleSyntax): Found {
    if (cell?.kind === 'black-box')
      return model?.isCell
        ? {}
        : { definition: { kind: 'black-box', ports: portsOf(cell.pins) }, obstacle: cell.reason };
    if (cell?.kind !== 'logic') return { definition: cell };
    const { type, powerPins, assumption } = cell;
    if (assumption) this.assumptions.add(assumption);
    const ports = portsOf(type.pins);
    const listed = model?.portNames.map(
      ({ text }): PortShape =>
        ports.find((port) => port.name === text) ?? { name: text, direction: 'power' },
    );
    const fits = listed && ports.every((port) => listed.includes(port));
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
    const flop = conventionalFlop(instance);
    if (!flop) return this.undefinedCells.add(instance, scope);
    this.assumptions.add(
      `${instance.type.text} is not defined, and is taken to be a flop with the pins (${flop.pins.map((pin) => pin.name).join(', ')}).`,
    );
    return cellDefinition(flop, true);
  }
}
