import { InputError } from '../../base/errors';
import { membersOf } from '../../base/groups';
import { quoted } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import { faninCone } from '../../circuit/cones';
import type { PlacedCell } from '../../circuit/hierarchy';
import { type Cell, noNet } from '../../netlist/design';
import { isPlainGate } from './open-logic';

/** The gate that drives a net, if a plain one does, with its output terminal. */
export function gateOf(
  { wiring }: Circuit,
  net: number,
): (PlacedCell & { terminal: number }) | undefined {
  const [terminal, second] = membersOf(wiring.drivers, net);
  if (terminal === undefined || second !== undefined || wiring.portAt(terminal)) return undefined;
  const placed = wiring.hierarchy.cellAt(terminal);
  return isPlainGate(placed.cell) ? { ...placed, terminal } : undefined;
}

/**
 * The gates in the fanin cones of clocks, resets and latch enables. A glitch matters there, and the
 * equivalence proof cannot see one.
 */
export function timingGates(circuit: Circuit): Set<Cell> {
  const { network, storage, nodeNet } = circuit;
  const stored = new Set(storage.map(({ shown }) => shown));
  const pins = storage.flatMap(({ clock, clear, preset }) =>
    [clock ?? [], clear ?? [], preset ?? []].flat(),
  );
  const gates = new Set<Cell>();
  for (const node of faninCone(network, pins, (_, reader) => !stored.has(reader))) {
    const gate = nodeNet[node] === noNet ? undefined : gateOf(circuit, nodeNet[node]);
    if (gate) gates.add(gate.cell);
  }
  return gates;
}

/** The net of a gate, by any of its names. */
export function gateNetNamed(circuit: Circuit, name: string): number {
  const { hierarchy } = circuit.wiring;
  for (const scope of hierarchy.scopes.filter(({ path }) => name.startsWith(path))) {
    const { module, path } = scope;
    const local = module.netSignal.findIndex((_, net) => path + module.netName(net) === name);
    if (local < 0) continue;
    const net = hierarchy.netIn(scope, local);
    if (gateOf(circuit, net)) return net;
    throw new InputError(`No plain gate drives ${quoted(name)}.`);
  }
  throw new InputError(`There is no net ${quoted(name)}.`);
}
