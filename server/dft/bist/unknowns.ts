import type { Circuit } from '../../circuit/circuit';
import { membersOf } from '../../base/groups';
import { faninOf } from '../../circuit/network';
import { noNet } from '../../netlist/design';
import { X } from '../../netlist/logic';
import type { Span } from '../../netlist/source';
import { listed } from '../../base/wording';
import { PlacedRefusal } from './refusal';

/**
 * Finds the part of the user's design nearest the source of a path of Xs, and says how to mend it.
 */
function culpritOn(circuit: Circuit, path: readonly number[]): [Span, string] | undefined {
  const { wiring, nodeNet, storage, inputRoles } = circuit;
  const stores = new Map(storage.map((cell) => [cell.state, cell]));
  for (const node of path.toReversed()) {
    const store = stores.get(node);
    if (store)
      return [
        store.cell,
        `the ${store.kind} ${wiring.cellName(store)}, which self-test never gives a value.${store.kind === 'latch' ? " 'stuckat scan --fix latch' holds it open." : ''}`,
      ];
    const net = nodeNet[node];
    if (net === noNet || !wiring.signalOf(net)) continue;
    const [driver] = membersOf(wiring.drivers, net);
    const [span, name] = [wiring.netSpan(net), wiring.netName(net)];
    if (driver === undefined) return [span, `the undriven net ${name}.`];
    const port = wiring.portAt(driver);
    if (port)
      return [
        span,
        `the ${inputRoles.get(port) === 'clock' ? 'clock' : 'port'} ${name}, read as data.`,
      ];
    const placed = wiring.hierarchy.cellAt(driver);
    const { origin, outputs } = placed.cell.type;
    if (origin === 'unknown')
      return [
        placed.cell,
        `the black box ${wiring.cellName(placed)}. 'stuckat scan --fix x-source' blocks it.`,
      ];
    return [
      span,
      outputs.some(({ enable }) => enable)
        ? `the three-state net ${name}, which floats or has drivers that fight.`
        : `the net ${name}.`,
    ];
  }
  return undefined;
}

/**
 * Explains why there is no signature, given every node's value and a node that would feed X into
 * the MISR.
 */
export function unknownRefusal(
  circuit: Circuit,
  values: Uint8Array,
  reached: number,
): PlacedRefusal {
  const { network, design, flops, outputs, wiring } = circuit;
  const path = [reached];
  for (let at = 0; at < path.length; at++)
    path.push(
      ...faninOf(network, path[at])
        .filter((input) => values[input] === X)
        .slice(0, 1),
    );
  const slot = network.observed.indexOf(reached);
  const flop = flops[slot - outputs.length];
  const way = flop ? `the flop ${wiring.cellName(flop)}` : `the output ${outputs[slot].name}`;
  const through = /^the flop self_test\d*_/.test(way) ? '' : ` through ${way}`;
  const [span, source] = culpritOn(circuit, path) ?? [
    flop?.cell ?? outputs[slot].span,
    'an open pin, or a clock or reset that races.',
  ];
  return new PlacedRefusal(
    design.sources,
    span,
    `There is no signature, because an X would reach the register${through}. It comes from ${source}`,
  );
}

export function contentionRefusal({ design, wiring, buses }: Circuit): PlacedRefusal {
  const names = listed(buses.map(({ net }) => wiring.netName(net)));
  return new PlacedRefusal(
    design.sources,
    wiring.netSpan(buses[0].net),
    `There is no self-test, because random patterns could let three-state drivers fight. The buses are ${names}.`,
  );
}
