import { InputError } from '../../base/errors';
import { counted, listed, quoted } from '../../base/wording';
import type { Design } from '../../netlist/design';
import { hasModules } from '../../netlist/format';
import { type Circuit, flatten, type TestSetup } from '../circuit';
import type { StorageCell } from '../expansion';
import type { Level } from './mode';
import type { ScanPlan } from './plan';
import { ExclusionError, type ScanStrategy, selectFlops, type Selection } from './selection';
import { isScanEnableName } from './shift-mode';
import { testModesOf } from './test-modes';
import { traceChains, type Tracing } from './tracing';

export interface ScanSetup {
  /** By default, the chains that the netlist has, or else full scan. */
  readonly scan?: ScanStrategy | ScanPlan;
  readonly keepSelfLoops?: boolean;
  /** Flops to keep off the chains: patterns with `*` and `?` for their names, or the names of modules. */
  readonly exclude?: readonly string[];
  /** The levels that make existing chains shift, where they cannot be inferred. */
  readonly scanEnable?: Readonly<Record<string, Level>>;
  /** Given tests move the test modes that the chains need, so these are not held. */
  readonly freesTestModes?: boolean;
}

export const isTestModeName = (name: string): boolean => /^test_?mode_*$/i.test(name);

/** Test mode is on, and a test access port is kept in reset while the chains are used. */
function conventionalHolds({ top, format }: Design): Record<string, Level> {
  const names = top.ports.flatMap(({ direction, signal }) =>
    hasModules(format) && direction === 'input' && signal.width === 1 ? [signal.name] : [],
  );
  const resets = names.some(isScanEnableName)
    ? names.filter((name) => /^trst_?n_*$/i.test(name))
    : [];
  return Object.fromEntries([
    ...names.filter(isTestModeName).map((name) => [name, 1]),
    ...resets.map((name) => [name, 0]),
  ]);
}

/** Matches without backtracking past the last star, so no pattern can take long. */
function matches(pattern: string, name: string): boolean {
  let [at, position, star, resume] = [0, 0, -1, 0];
  while (position < name.length) {
    if (pattern[at] === '*') [star, resume] = [at++, position];
    else if (pattern[at] === '?' || pattern[at] === name[position])
      [at, position] = [at + 1, position + 1];
    else if (star >= 0) [at, position] = [star + 1, ++resume];
    else return false;
  }
  return /^\**$/.test(pattern.slice(at));
}

/** A design as the tester meets it: which flops are scanned, and through what chains if it has any. */
export class ScanView {
  readonly circuit: Circuit;
  readonly tracing: Tracing | undefined;
  /** The scanned flops are those of the netlist's own chains. */
  readonly usesExisting: boolean;
  /** The ports that give flops a port's clock or reset for a shift, with the levels that do so. */
  readonly testModes: Readonly<Record<string, Level>>;
  private known: (Selection & { readonly refusal?: string }) | undefined;
  private indices: Map<string, number> | undefined;

  constructor(
    design: Design,
    readonly setup: TestSetup & ScanSetup = {},
  ) {
    const { idealClock, scanEnable, scan, exclude, freesTestModes } = setup;
    let hold = { ...conventionalHolds(design), ...setup.hold };
    let modes: Record<string, Level> = {};
    const read = (strayFlops?: ReadonlySet<string>): [Circuit, Tracing | undefined] => {
      const flat = flatten(design, { hold, idealClock, strayFlops });
      // A test mode chooses between resets, and is none itself.
      const resets = flat.resets.filter(
        ({ name }) => !Object.hasOwn(modes, name) && !isTestModeName(name),
      );
      const circuit = { ...flat, resets };
      return [circuit, traceChains(circuit, scanEnable)];
    };
    [this.circuit, this.tracing] = read();
    const found = scan === 'none' ? [] : [...testModesOf(this.circuit, this.tracing?.mode)];
    this.testModes = modes = Object.fromEntries(found.map(([{ name }, level]) => [name, level]));
    if (found.length > 0) {
      const free = found.filter(
        ([port]) => this.circuit.inputRoles.get(port) === 'data' && !freesTestModes,
      );
      hold = { ...Object.fromEntries(free.map(([{ name }, level]) => [name, level])), ...hold };
      [this.circuit, this.tracing] = read();
    }

    const { chains = [], strays = [], lockUpFlops = [], phases, mode } = this.tracing ?? {};
    this.usesExisting = chains.length > 0 && scan === undefined && !exclude?.length;
    const planned = typeof scan === 'object' && scan.chains.flatMap(({ cells }) => cells);
    const unmodelled = this.usesExisting
      ? [...strays, ...lockUpFlops]
      : [...lockUpFlops].filter((flop) => planned && !planned.includes(this.nameOf(flop)));
    if (unmodelled.length === 0 && !phases) return;
    // The model of a two-port or LSSD cell holds only while its scan port is idle.
    const enables = [...(mode?.levels.keys() ?? [])].filter(
      ({ name }) => isScanEnableName(name) && !Object.hasOwn(modes, name),
    );
    for (const { name } of phases ? [...phases, ...enables] : []) hold = { ...hold, [name]: 0 };
    [this.circuit, this.tracing] = read(new Set(unmodelled.map((flop) => this.nameOf(flop))));
  }

  nameOf(flop: StorageCell): string {
    return this.circuit.wiring.cellName(flop);
  }

  indexOf(name: string): number | undefined {
    this.indices ??= new Map(this.circuit.flops.map((flop, index) => [this.nameOf(flop), index]));
    return this.indices.get(name);
  }

  /** With a `refusal`, the choice that was asked for cannot be made, and no tests may rest on this one. */
  get selection(): Selection & { readonly refusal?: string } {
    try {
      return (this.known ??= this.select());
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const { flops } = this.circuit;
      const culprits =
        error instanceof ExclusionError ? error.flops.map((flop) => this.nameOf(flops[flop])) : [];
      const refusal =
        culprits.length > 0
          ? error.message.replace(/\.$/, () => `: ${listed(culprits, 6)}.`)
          : error.message;
      return (this.known = {
        scanned: new Uint8Array(flops.length).fill(1),
        isExact: false,
        refusal,
      });
    }
  }

  /** For a choice that another thread has made from the same text. */
  set selection(made: Selection & { readonly refusal?: string }) {
    this.known = made;
  }

  /** By flop: 1 if it is scanned. Throws if the choice is refused. */
  get scanned(): Uint8Array {
    if (this.selection.refusal) throw new InputError(this.selection.refusal);
    return this.selection.scanned;
  }

  get isFull(): boolean {
    return !this.scanned.includes(0);
  }

  private select(): Selection {
    const { flops, network, inputRoles } = this.circuit;
    const { scan = 'full', keepSelfLoops, scanEnable = {} } = this.setup;
    const missing = Object.keys(scanEnable).find(
      (name) => ![...inputRoles.keys()].some((port) => port.name === name),
    );
    if (missing !== undefined)
      throw new InputError(`There is no input ${quoted(missing)} to enable scan with.`);
    if (this.usesExisting) {
      const chained = new Set(this.tracing?.chains.flatMap(({ cells }) => cells));
      return {
        scanned: Uint8Array.from(flops, (flop) => Number(chained.has(flop))),
        isExact: true,
      };
    }
    const excluded = this.excluded();
    if (typeof scan === 'string')
      return selectFlops(network, { strategy: scan, keepSelfLoops, excluded });
    const scanned = new Uint8Array(flops.length);
    for (const name of scan.chains.flatMap(({ cells }) => cells)) {
      const flop = this.indexOf(name);
      if (flop === undefined || excluded[flop])
        throw new InputError(
          `The plan scans ${quoted(name)}, which is ${flop === undefined ? 'no flop of this design' : 'excluded'}.`,
        );
      scanned[flop] = 1;
    }
    return { scanned, isExact: true };
  }

  /** By flop: 1 if the user keeps it off the chains. */
  excluded(): Uint8Array {
    const { flops, wiring } = this.circuit;
    const excluded = new Uint8Array(flops.length);
    for (const pattern of this.setup.exclude ?? []) {
      const paths = wiring.hierarchy.scopes.flatMap(({ module, path }) =>
        module.name === pattern ? [path] : [],
      );
      const hits = [...flops.keys()].filter((flop) => {
        const name = this.nameOf(flops[flop]);
        return (
          matches(pattern, name) ||
          matches(`${pattern}[*]`, name) ||
          paths.some((path) => flops[flop].scope.path.startsWith(path))
        );
      });
      if (hits.length === 0) {
        const some = listed(
          flops.slice(0, 3).map((flop) => this.nameOf(flop)),
          3,
          flops.length,
        );
        throw new InputError(
          `${quoted(pattern)} excludes none of the ${counted(flops.length, 'flop')}${some && `: ${some}`}.`,
        );
      }
      for (const flop of hits) excluded[flop] = 1;
    }
    return excluded;
  }
}
