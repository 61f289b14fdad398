// What one pulse of all clocks on the cut-open circuit can say of a design, and what it cannot.
import type { Circuit } from '../circuit';
import { faninCone, fanoutCone } from '../cones';
import type { StorageCell } from '../expansion';
import { Clocking } from '../scan/clocking';
import { Mode } from '../scan/mode';
import type { ScanView } from '../scan/view';
import { outputNodesOf } from '../store-outputs';

const known = new WeakMap<Circuit, boolean>();

/**
 * True if the single pulse shows all that such a cycle does: there are only flops, on one edge of
 * clocks that come straight from ports and do not cross, and resets come straight from ports.
 */
export function isPlainlyClocked(circuit: Circuit): boolean {
  if (!known.has(circuit)) known.set(circuit, findPlainness(circuit));
  return known.get(circuit) as boolean;
}

function findPlainness(circuit: Circuit): boolean {
  const { storage, flops, pads, inputs, inputRoles, network, terminalLine, setup } = circuit;
  if (pads.length > 0 || storage.length > flops.length) return false;
  if (flops.every(({ clock }) => clock === undefined) || setup.idealClock) return true;
  if (inputs.some((port) => inputRoles.get(port) === 'clock')) return false;
  const mode = new Mode(circuit);
  const edges = new Set(flops.map(({ clock }) => mode.clockAt(clock)?.isLate));
  const isFromPort = (pin?: number): boolean =>
    pin === undefined || mode.literals[pin] < 2 || mode.portAt(mode.literals[pin]) !== undefined;
  const clocked = fanoutCone(
    network,
    [...inputRoles].flatMap(([{ terminal }, role]) =>
      role === 'clock' ? terminalLine[terminal] : [],
    ),
  );
  return (
    edges.size === 1 &&
    !edges.has(undefined) &&
    flops.every(({ clear, preset }) => isFromPort(clear) && isFromPort(preset)) &&
    !network.observed.some((node) => clocked.has(node))
  );
}

/** Whether a cell that no load reaches, or an edge that is not clean, can stand in a test's way. */
export function hasHiddenState({
  storage,
  flops,
  captureLimits,
  inputs,
  inputRoles,
}: Circuit): boolean {
  const crosses = inputs.some((port) => inputRoles.get(port) === 'clock');
  return storage.length > flops.length || captureLimits.size > 0 || crosses;
}

/** Whether a test can move the set or clear of some flop. */
export function hasLiveResets(circuit: Circuit): boolean {
  const pins = circuit.flops.flatMap(({ clear, preset }) => [clear ?? [], preset ?? []].flat());
  const { literals } = pins.length > 0 ? new Mode(circuit) : { literals: [] };
  return pins.some((pin) => literals[pin] > 1);
}

/**
 * The inputs, by their place, whose level can matter at the trailing edge of a pulse. At speed they
 * are kept steady, since the others change while the launch pulse is still on.
 */
export function trailingInputsOf({ circuit, tracing }: ScanView): number[] {
  const { storage, network, inputs, inputRoles, terminalLine, cutPins } = circuit;
  const clocking = new Clocking(circuit, tracing);
  const functional = new Mode(circuit);
  const isDoneByThen = (cell: StorageCell): boolean => {
    if (cell.kind === 'latch') return functional.clockAt(cell.clock)?.isLate ?? false;
    const { isFalling, trouble, gates } = clocking.of(cell);
    const isGated = clocking.latchesBefore(cell).length + gates.length > 0;
    const isDirect = cell.clock === undefined || functional.clockAt(cell.clock) !== undefined;
    return !isFalling && (isDirect || (isGated && (!trouble || gates.length > 0)));
  };
  const late = storage.filter((cell) => !isDoneByThen(cell));
  const pins = [
    ...storage.map(({ clock }) => clock),
    ...late.map(({ next }) => next),
    ...(late.length > 0 ? storage : []).flatMap(({ clear, preset }) => [clear, preset]),
  ].filter((pin) => pin !== undefined);
  const outputs = new Set(
    storage.flatMap((cell) => outputNodesOf(network, cell).map(([node]) => node)),
  );
  const cone = faninCone(
    network,
    pins.map((pin) => cutPins.get(pin) ?? pin),
    (_, node) => !outputs.has(node),
  );
  return inputs.flatMap((port, slot) =>
    inputRoles.get(port) === 'data' && cone.has(terminalLine[port.terminal]) ? slot : [],
  );
}
