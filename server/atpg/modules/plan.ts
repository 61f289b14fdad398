import { InputError } from '../../base/errors';
import { listed } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import type { Scope } from '../../circuit/hierarchy';
import type { Module } from '../../netlist/design';
import { boxKinds } from './boxes';
import { InstanceTree, type Kind, Unit } from './kinds';

/** Beyond this, one wrong response for each fault would make a file of over 100 MB. */
const mostResponseBits = 1e8;

/** Decides which instances get a package. */
export class Planner {
  readonly tree: InstanceTree;
  private readonly uses = new Map<Module, Scope[]>();
  private readonly units = new Map<Module, Unit>();
  private readonly named = new Map<string, Kind[]>();

  constructor(private readonly circuit: Circuit) {
    this.tree = new InstanceTree(circuit);
    for (const scope of circuit.wiring.hierarchy.scopes.slice(1))
      if (!this.uses.get(scope.module)?.push(scope)) this.uses.set(scope.module, [scope]);
  }

  /** The names of the modules and black boxes that the design uses. */
  private get names(): string[] {
    const modules = [...this.uses.keys()];
    const boxes = [this.circuit.design.top, ...modules].flatMap(({ cells }) =>
      cells.flatMap(({ type }) => (type.origin === 'unknown' ? type.name : [])),
    );
    return [...new Set([...modules.map(({ name }) => name), ...boxes])];
  }

  /** The message for a name that has no instance. */
  absence(name: string): string {
    const { names } = this;
    const known = names.length > 0 ? `It uses ${listed(names, 8)}.` : 'It uses no modules.';
    return `${this.circuit.design.top.name} has no instance of ${name}. ${known}`;
  }

  /** Every instance of this name, with a kind for each set of parameters. */
  kindsNamed(name: string): readonly Kind[] {
    if (!this.named.has(name)) {
      const modules = [...this.uses].filter(([module]) => module.name === name);
      const large = modules.find(([module]) => this.isTooLarge(module));
      if (large)
        throw new InputError(
          `${name} has too many faults and outputs for a package. Name the modules inside it instead.`,
        );
      this.named.set(
        name,
        modules.length > 0 ? this.kindsOf(new Map(modules)) : boxKinds(this.circuit, name),
      );
    }
    return this.named.get(name) as Kind[];
  }

  boxesNamed(name: string): readonly Kind[] {
    return [...this.uses.keys()].some((module) => module.name === name)
      ? []
      : this.kindsNamed(name);
  }

  /**
   * Chooses the outermost instances whose module is used more than once or holds no others.
   * Instances in `taken` are skipped with their contents, and the instances around them are
   * searched inside.
   */
  usualKinds(taken: readonly Kind[] = []): Kind[] {
    const { tree } = this;
    const isTaken = new Set(
      taken.flatMap(({ placements }) => placements.map(({ scope }) => scope)),
    );
    const isAround = new Set<Scope | undefined>(isTaken);
    for (const scope of isAround) isAround.add(scope && tree.parents.get(scope)?.scope);
    const chosen = new Map<Module, Scope[]>();
    const open = [this.circuit.wiring.hierarchy.scopes[0]];
    for (const outer of open)
      for (const scope of tree.childrenOf(outer)) {
        if (isTaken.has(scope)) continue;
        const { module } = scope;
        const isWhole = module.instances.length === 0 || (this.uses.get(module)?.length ?? 0) > 1;
        if (!isWhole || isAround.has(scope) || this.isTooLarge(module)) open.push(scope);
        else if (!chosen.get(module)?.push(scope)) chosen.set(module, [scope]);
      }
    // A module of bare wires has nothing to test.
    return this.kindsOf(chosen).filter(({ unit }) => unit?.pins.outputs.some((node) => node >= 0));
  }

  /** Parameters that change nothing give modules with one fingerprint, and so one kind. */
  private kindsOf(uses: ReadonlyMap<Module, readonly Scope[]>): Kind[] {
    const kinds = new Map<string | undefined, Kind>();
    for (const [module, scopes] of uses) {
      const unit = this.unitOf(module);
      const { fingerprint } = unit.shape;
      const placements = scopes.map((scope) => this.tree.placementOf(unit, scope));
      const known = kinds.get(fingerprint) ?? { shape: unit.shape, unit, placements: [] };
      kinds.set(fingerprint, { ...known, placements: [...known.placements, ...placements] });
    }
    return [...kinds.values()];
  }

  private unitOf(module: Module): Unit {
    if (!this.units.has(module)) this.units.set(module, new Unit(this.circuit.design, module));
    return this.units.get(module) as Unit;
  }

  private isTooLarge(module: Module): boolean {
    const { faults, pins } = this.unitOf(module);
    return faults.classCount * pins.outputs.length > mostResponseBits;
  }
}
