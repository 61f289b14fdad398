import { Module } from '../design';
import type { Library } from '../cell-library';
import { limits } from '../limits';
import { supplyLevel } from '../power';
import { ReadingError } from '../problem';
import type { Constant } from './constants';
import type { Definition, PortShape } from './instances';
import { LeafCells } from './leaf-cells';
import { ModuleBody } from './module-body';
import { cellOfModule, flopOfModule } from './module-cells';
import { lazyValue, overridesOf, parametersOf } from './parameters';
import { firstComputedValue } from './registers';
import { type Elaboration, Scope } from './scope';
import { type Instantiation, type ModuleSyntax, NotNetlist } from './syntax';
import type { UdpSyntax } from './udp';

export interface Elaborated {
  readonly module: Module;
  readonly definition: Definition;
  readonly rtl?: NotNetlist;
  readonly uses: ReadonlySet<Elaborated>;
}

/** A module that only declares its ports. */
function isStub({ items, rtl }: ModuleSyntax): boolean {
  return (
    !rtl &&
    items.every(
      (item) =>
        item.kind === 'parameter' ||
        (item.kind === 'declaration' && !item.netType?.startsWith('supply')),
    )
  );
}

/** Builds each module once for every set of parameter values that it is used with. */
export class Elaborator implements Elaboration {
  readonly mentions: Elaboration['mentions'] = [];
  readonly built = new Map<string, Elaborated>();
  readonly leaves: LeafCells;
  expandedBits = 0;
  private readonly open: string[] = [];

  constructor(
    private readonly syntaxes: ReadonlyMap<string, ModuleSyntax>,
    udps: readonly UdpSyntax[],
    libraries: readonly Library[],
  ) {
    this.leaves = new LeafCells(udps, libraries);
  }

  elaborate(
    syntax: ModuleSyntax,
    overrides: ReadonlyMap<string, Constant> = new Map(),
  ): Elaborated {
    const name = syntax.name.text;
    const key = [
      name,
      ...[...overrides].map(([parameter, { digits }]) => `${parameter}=${digits}`),
    ].join(' ');
    const known = this.built.get(key);
    if (known) return known;

    const module = new Module(name, syntax.name, syntax.span);
    const scope = new Scope(module, this);
    if (overrides.size > 0) scope.countExpansion(syntax.items.length + 16, syntax.name);
    for (const parameter of parametersOf(syntax)) {
      scope.parameters.set(
        parameter.name.text,
        lazyValue(scope, parameter, overrides.get(parameter.name.text)),
      );
    }
    const uses = new Set<Elaborated>();
    const body = new ModuleBody(syntax, scope, (instance) =>
      this.definitionOf(instance, scope, uses),
    );
    this.open.push(name);
    body.build();
    this.open.pop();

    const definition = moduleDefinition(
      syntax,
      module,
      body.rtl ?? [...uses].find((inner) => inner.rtl)?.rtl,
    );
    const isLeaf = definition.kind !== 'module';
    const computed = syntax.items
      .map((item) => item.kind === 'always' && firstComputedValue(item.body))
      .find(Boolean);
    const rtl =
      body.rtl ??
      (computed && !isLeaf
        ? new NotNetlist(computed, "logic inside an 'always' block")
        : undefined);
    const elaborated = { module, definition, rtl, uses };
    this.built.set(key, elaborated);
    return elaborated;
  }

  private definitionOf(instance: Instantiation, scope: Scope, uses: Set<Elaborated>): Definition {
    const name = instance.type.text;
    const syntax = this.syntaxes.get(name);
    // A library describes a cell better than its simulation model does.
    const leaf =
      !syntax || syntax.isCell || isStub(syntax)
        ? this.leaves.find(instance, scope, syntax)
        : undefined;
    if (leaf || !syntax) return leaf ?? this.leaves.undefinedCell(instance, scope);
    if (this.open.includes(name)) {
      const circle = [...this.open.slice(this.open.indexOf(name)), name].join(' → ');
      throw new ReadingError('hierarchy', instance.type, `${name} contains itself: ${circle}.`);
    }
    if (this.open.length > limits.nesting) {
      throw new ReadingError(
        'too-large',
        instance.type,
        `Modules nest more than ${limits.nesting} deep.`,
      );
    }
    const used = this.elaborate(syntax, overridesOf(instance, syntax, scope));
    if (used.definition.kind === 'black-box') {
      this.leaves.reportBlackBox(
        instance,
        scope,
        isStub(syntax) ? 'its module is empty' : 'its model is behavioural',
      );
    } else {
      uses.add(used);
    }
    return used.definition;
  }
}

function moduleDefinition(
  syntax: ModuleSyntax,
  module: Module,
  rtl: NotNetlist | undefined,
): Definition {
  const ports = module.ports.map(({ signal, direction }): PortShape => ({
    name: signal.name,
    direction,
    signal,
  }));
  const isSupply = ({ name }: PortShape): boolean => supplyLevel(name) !== undefined;
  const isWhole = !rtl && module.problems.every(({ harmless }) => harmless);
  if (
    isWhole &&
    (syntax.isCell || isStub(syntax)) &&
    ports.every((port) => port.direction === 'input' || isSupply(port))
  )
    return { kind: 'physical' };
  if (isStub(syntax) || (syntax.isCell && rtl)) return { kind: 'black-box', ports };
  const cell = !isWhole
    ? undefined
    : syntax.isCell
      ? cellOfModule(module, 'library')
      : flopOfModule(module);
  if (!cell) return { kind: 'module', ports, module };
  return {
    kind: 'cell',
    cell,
    hasOrder: true,
    ports: ports.map((port) => (isSupply(port) ? { ...port, direction: 'power' } : port)),
  };
}
