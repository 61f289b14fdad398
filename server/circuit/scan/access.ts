import { InputError } from '../../base/errors';
import { freshName } from '../../base/fresh-name';
import { listed } from '../../base/wording';
import type { CellType } from '../../netlist/cell-type';
import type { Direction, Module } from '../../netlist/design';
import type { Circuit } from '../circuit';
import { Clocking } from './clocking';
import { contendedBuses } from './contention';
import type { Level } from './mode';
import type { ScanChain } from './plan';
import { planChains } from './planning';
import { withInversions } from './polarity';
import { newScanEnable } from './shift-mode';
import type { ScanView } from './view';

/** All that a tester must know of a design, by the names of its port bits. */
export interface TestAccess {
  readonly top: string;
  readonly isVerilog: boolean;
  readonly ports: readonly {
    readonly name: string;
    readonly direction: Direction;
    readonly bits: readonly string[];
  }[];
  readonly portOrder?: Module['portOrder'];
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  /** The inputs that are power or ground. */
  readonly supplies: readonly string[];
  /** The clocks that a capture pulses. */
  readonly clocks: readonly string[];
  /** The clocks of each phase of a shift cycle. */
  readonly shiftClocks: readonly (readonly string[])[];
  /**
   * The levels of the inputs that patterns do not set, and of those that a shift sets. Any other
   * input is 0.
   */
  readonly fixedLevels: ReadonlyMap<string, Level>;
  readonly shiftLevels: ReadonlyMap<string, Level>;
  readonly chains: readonly ScanChain[];
  /** The netlist has no chains yet. These are the ones that inserting scan would give it. */
  readonly isPlanned: boolean;
}

export function portsOf({ design, wiring }: Circuit): TestAccess['ports'][number][] {
  let first = 0;
  return design.top.ports.map(({ signal, direction }) => ({
    name: signal.name,
    direction,
    bits: wiring.ports.slice(first, (first += signal.width)).map(({ name }) => name),
  }));
}

/**
 * Describes how a tester reaches the scanned flops. Throws if they have no chains, and none can be
 * planned that keep the patterns valid.
 */
export function accessOf(view: ScanView, scanned: Uint8Array): TestAccess {
  const { circuit, tracing } = view;
  const { design, inputRoles, flops, network, terminalLine } = circuit;
  const { mode } = tracing ?? {};
  const wanted = flops.filter((_, flop) => scanned[flop]);
  const isPlanned = wanted.length > 0 && !tracing?.chains.length;
  if (wanted.length > 0 && !isPlanned) checkExisting(view, wanted.length, scanned);
  const plan = wanted.length === 0 ? undefined : planChains(view, {}, undefined, scanned);
  const clocking = new Clocking(circuit, tracing);
  if (isPlanned) {
    const needsDrcFix =
      flops.some((flop) => clocking.of(flop).trouble || !clocking.mode.isNeverReset(flop)) ||
      contendedBuses(clocking.mode).length > 0;
    const sharesPorts = plan?.chains.some(({ scanOut }) => design.top.signals.has(scanOut));
    const isPlain =
      (plan?.style ?? 'mux') === 'mux' &&
      !plan?.reusesLogic &&
      !design.top.signals.has(newScanEnable(circuit)) &&
      !sharesPorts &&
      !circuit.setup.idealClock;
    if (tracing?.breaks.length)
      throw new InputError(`No scan chain works. ${tracing.breaks[0].message}`);
    if (needsDrcFix || !isPlain)
      throw new InputError(
        `${design.top.name} has no scan chains to shift through. Insert them first, with 'stuckat scan -o', and generate tests for the result.`,
      );
  }

  const ports = portsOf(circuit);
  const inputs = [...inputRoles.keys()].map(({ name }) => name);
  const outputs = circuit.outputs.map(({ name }) => name);
  const add = (name: string, direction: Direction): string => {
    ports.push({ name, direction, bits: [name] });
    (direction === 'input' ? inputs : outputs).push(name);
    return name;
  };
  const clocks = [...inputRoles].flatMap(([{ name }, role]) => (role === 'clock' ? [name] : []));
  // `convert` gives the flops of .bench a clock port of this name.
  if (flops.some(({ clock }) => clock === undefined))
    clocks.push(add(freshName('clock', design.top.signals), 'input'));
  const fixedLevels = new Map(
    [...inputRoles].flatMap(([{ name, terminal }, role]) =>
      role === 'held' || role === 'power'
        ? [[name, (network.op[terminalLine[terminal]] & 1) as Level] as const]
        : [],
    ),
  );
  const levels = [...(mode ?? clocking.mode).levels].map(
    ([{ name }, level]) => [name, level] as const,
  );
  const shiftLevels = new Map([...fixedLevels, ...levels]);
  if (isPlanned) shiftLevels.set(add(newScanEnable(circuit), 'input'), 1);
  for (const { scanIn, scanOut } of isPlanned ? (plan?.chains ?? []) : []) {
    if (!inputs.includes(scanIn)) add(scanIn, 'input');
    add(scanOut, 'output');
  }
  const typeOf = (name: string): CellType => flops[view.indexOf(name) as number].cell.type;
  const shiftClocks = tracing?.phases?.map(({ name }) => [name]) ?? [clocks];
  return {
    top: design.top.name,
    isVerilog: design.format === 'verilog',
    ports,
    portOrder: design.top.portOrder,
    inputs,
    outputs,
    supplies: [...inputRoles].flatMap(([{ name }, role]) => (role === 'power' ? [name] : [])),
    clocks,
    shiftClocks,
    fixedLevels,
    shiftLevels,
    chains: (plan?.chains ?? []).map((chain) =>
      isPlanned ? withInversions(chain, typeOf) : chain,
    ),
    isPlanned,
  };
}

function checkExisting(view: ScanView, count: number, scanned: Uint8Array): void {
  const { chains = [], strays = [] } = view.tracing ?? {};
  const chained = new Set(chains.flatMap(({ cells }) => cells));
  const misfits = view.circuit.flops.filter(
    (flop, index) => chained.has(flop) !== Boolean(scanned[index]) || strays.includes(flop),
  );
  if (misfits.length === 0 && chained.size === count) return;
  const names = listed(
    misfits.slice(0, 4).map((flop) => view.nameOf(flop)),
    4,
    misfits.length,
  );
  throw new InputError(
    `These tests do not fit the netlist's own chains, at ${names}. Leave out --scan and --exclude to use the chains as they are.`,
  );
}
