import { Partition } from '../base/partition';
import { type Cell, inputsFirst, type Instance, type Module } from '../netlist/design';
import { limits } from '../netlist/limits';
import { lastAtOrBefore } from '../netlist/source';

/** One instance of a module, and where its nets and pins start in the flat numbering. */
export interface Scope {
  readonly module: Module;
  /** Empty at the top, and otherwise ends with a slash. */
  readonly path: string;
  readonly netBase: number;
  readonly pinBase: number;
}

export interface PlacedCell {
  readonly scope: Scope;
  readonly cell: Cell;
}

/** Checks the size limit without flattening the design. */
export function fitsWhenFlat(top: Module): boolean {
  const sizes = new Map<Module, number>();
  const sizeOf = (module: Module): number => {
    let size = sizes.get(module);
    if (size === undefined) {
      // An instance costs as much memory as some tens of nets.
      const own = 32 + module.cells.length + module.pinNet.length + module.netSignal.length;
      size = module.instances.reduce((sum, instance) => sum + sizeOf(instance.module), own);
      sizes.set(module, size);
    }
    return size;
  };
  return sizeOf(top) <= limits.flattenedSize;
}

/** Every instance of every module. Nets joined by ports and assignments become one flat net. */
export class Hierarchy {
  /** The top first, then level by level. */
  readonly scopes: Scope[] = [];
  readonly pinCount: number;
  readonly netCount: number;
  /** The flat net of each scope's nets, from the scope's `netBase`. */
  private readonly flatNet: Int32Array;
  /** By flat net: the scoped net that gives it its name. */
  private readonly home: Int32Array;
  private readonly netBases: number[];
  private readonly pinBases: number[];

  constructor(top: Module) {
    let [nets, pins] = [0, 0];
    const addScope = (module: Module, path: string): Scope => {
      const scope = { module, path, netBase: nets, pinBase: pins };
      nets += module.netSignal.length;
      pins += module.pinNet.length;
      this.scopes.push(scope);
      return scope;
    };
    const links: [Scope, Scope, Instance][] = [];
    addScope(top, '');
    for (const outer of this.scopes) {
      for (const instance of outer.module.instances) {
        links.push([addScope(instance.module, `${outer.path}${instance.name}/`), outer, instance]);
      }
    }
    this.pinCount = pins;
    this.netBases = this.scopes.map(({ netBase }) => netBase);
    this.pinBases = this.scopes.map(({ pinBase }) => pinBase);

    const sets = new Partition(nets);
    const join = (pairs: readonly number[], first: Scope, second: Scope): void => {
      for (let at = 0; at < pairs.length; at += 2)
        sets.merge(first.netBase + pairs[at], second.netBase + pairs[at + 1]);
    };
    for (const scope of this.scopes) join(scope.module.joins, scope, scope);
    for (const [inner, outer, { bindings }] of links) join(bindings, inner, outer);

    // The first name to claim a net keeps it: ports before wires, and outer before inner.
    const flatNet = (this.flatNet = new Int32Array(nets).fill(-1));
    const home = new Int32Array(nets);
    let count = 0;
    const claim = (net: number): void => {
      const root = sets.find(net);
      if (flatNet[root] < 0) home[(flatNet[root] = count++)] = net;
      flatNet[net] = flatNet[root];
    };
    for (const { signal } of inputsFirst(top.ports)) {
      for (let bit = 0; bit < signal.width; bit++) claim(signal.firstNet + bit);
    }
    for (let net = 0; net < nets; net++) claim(net);
    this.netCount = count;
    this.home = home.subarray(0, count);
  }

  netIn(scope: Scope, net: number): number {
    return net < 0 ? net : this.flatNet[scope.netBase + net];
  }

  homeOf(flatNet: number): { scope: Scope; net: number } {
    const scope = this.scopes[lastAtOrBefore(this.netBases, this.home[flatNet])];
    return { scope, net: this.home[flatNet] - scope.netBase };
  }

  /** The cell that a flat pin belongs to, and the pin's index in the cell's type. */
  cellAt(flatPin: number): PlacedCell & { pin: number } {
    const scope = this.scopes[lastAtOrBefore(this.pinBases, flatPin)];
    const { cells } = scope.module;
    const local = flatPin - scope.pinBase;
    let [low, high] = [0, cells.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (cells[middle].firstPin <= local) low = middle;
      else high = middle - 1;
    }
    return { scope, cell: cells[low], pin: local - cells[low].firstPin };
  }
}
