import { freshName } from '../../base/fresh-name';
import type { Circuit } from '../circuit';
import type { StorageCell } from '../expansion';
import { controllingValue, faninOf, isGateOp, isParity, Op } from '../network';
import type { PortBit } from '../wiring';
import { nodeAtPin } from './cell-pins';
import { isStitched } from './unstitched';
import { type Level, Mode, originOf } from './mode';
import { scanPinsOf } from '../../netlist/scan-pins';
import { noNet } from '../../netlist/design';

const enableName =
  /^(i_)?(scan_?(en(able)?|shift|mode)|test_?se|shift_?en(able)?)(_?\d+|_i|_in)?(_?[nb])?_*$/i;
const mostNestedGates = 4;

export const isScanEnableName = (name: string): boolean => enableName.test(name);

const levelByName = (name: string): Level =>
  /(_|e|en|enable)[nb]_*$/i.test(name) && !/(_|scan|shift)en_*$/i.test(name) ? 0 : 1;

/** The port that new chains shift with: one that an earlier fix has added, or else a new one. */
export function newScanEnable({ inputRoles, design }: Circuit): string {
  return (
    [...inputRoles.keys()].find(({ name }) => /^scan_?en(able)?_*$/i.test(name))?.name ??
    freshName('scan_enable', design.top.signals)
  );
}

/** During a shift, a STUMPS self-test is off, and a circular self-test has its ring open. */
function selfTestLevel({ design }: Circuit, { name }: PortBit): Level | undefined {
  const [, prefix, pin] = /^(self_test\d*)(_b[01])?$/.exec(name) ?? [];
  if (!prefix || !design.top.signals.has(`${prefix}_signature_0`)) return undefined;
  return pin === '_b1' ? 1 : 0;
}

/**
 * The levels of the input ports during a shift: scan enables on, resets off, and clock gates open, as
 * far as ports can do that. `given` names the enables where neither scan cells nor their names do.
 * With `isReversed`, scan cells shift through their data pins, as where a chain is wired by hand.
 * Undefined for a design that shows no sign of scan.
 */
export function shiftModeOf(
  circuit: Circuit,
  given: Readonly<Record<string, Level>> = {},
  isReversed = false,
): Mode | undefined {
  const [levels, named] = [new Map<PortBit, Level>(), new Map<PortBit, Level>()];
  for (const [port, role] of circuit.inputRoles) {
    if (Object.hasOwn(given, port.name)) levels.set(port, given[port.name]);
    else if (selfTestLevel(circuit, port) !== undefined)
      levels.set(port, selfTestLevel(circuit, port) as Level);
    else if (role !== 'clock' && isScanEnableName(port.name)) {
      named.set(port, levelByName(port.name));
      levels.set(port, levelByName(port.name));
    }
  }
  const flops = circuit.storage.filter(({ kind }) => kind === 'flop');
  const scanCells = flops.filter((flop) => isStitched(circuit, flop));
  if (flops.length === 0 || (levels.size === 0 && scanCells.length === 0)) return undefined;

  const mode = new Mode(circuit, levels);
  const isTurnedOff = (flop: StorageCell): boolean => {
    const scan = flop.cell.type.isScanCell && scanPinsOf(flop.cell.type);
    return !!scan && mode.literals[nodeAtPin(circuit, flop, scan.enable)] === (scan.level ^ 1);
  };
  // Where the level that a port's name suggests turns every scan cell off, the library knows better.
  if (!isReversed && scanCells.length > 0 && scanCells.every(isTurnedOff)) {
    for (const port of named.keys()) levels.delete(port);
    mode.update();
  }
  for (const flop of scanCells) {
    const { type } = flop.cell;
    const { enable, level } = scanPinsOf(type) ?? { enable: type.shiftPins?.enable, level: 1 };
    if (enable !== undefined)
      mode.justify(nodeAtPin(circuit, flop, enable), level ^ Number(isReversed), true);
  }
  for (const [port, level] of named) if (!levels.has(port)) levels.set(port, level);
  mode.enables = new Map(levels);
  // An open set or clear pin has its own DRC rule, and should not hide the chains that the netlist
  // has.
  for (const node of scanCells.flatMap(({ clear, preset }) => [clear ?? -1, preset ?? -1])) {
    const origin = originOf(mode.literals[node] ?? 0);
    if (
      circuit.network.op[origin] === Op.Unknown &&
      circuit.nodeNet[origin] === noNet &&
      !mode.stores.has(origin)
    )
      mode.ignoredResets.add(node);
  }
  mode.update();
  releaseResets(mode);
  for (let round = 0, before = -1; round < mostNestedGates && levels.size > before; round++) {
    before = levels.size;
    const origins = new Set(flops.map(({ clock }) => originOf(mode.literals[clock ?? -1] ?? 0)));
    for (const origin of origins) if (origin >= 0) openGate(mode, origin);
    if (levels.size > before) mode.update();
  }
  for (const { enables } of circuit.buses)
    for (const enable of enables.slice(1)) mode.justify(enable, 0);
  if (circuit.buses.length > 0) mode.update();
  return mode;
}

/** Turns off every asynchronous set and clear that ports can turn off. */
export function releaseResets(mode: Mode): void {
  const before = mode.levels.size;
  for (const { kind, clear, preset } of mode.circuit.storage)
    for (const node of kind === 'flop' ? [clear, preset] : [])
      if (node !== undefined) mode.justify(node, 0);
  if (mode.levels.size > before) mode.update();
}

/**
 * Opens a clock gate only if the resting clock closes it. On any other gate, changing the enable
 * would make a clock edge.
 */
function openGate(mode: Mode, node: number): void {
  const { network } = mode.circuit;
  const op = network.op[node];
  if (!isGateOp(op) || isParity(op)) return;
  const inputs = [...faninOf(network, node)];
  const clock = inputs.find(
    (input) => Number(mode.clockAt(input)?.isLate) === controllingValue(op),
  );
  if (clock === undefined) return;
  for (const input of inputs) if (input !== clock) mode.justify(input, controllingValue(op) ^ 1);
}
