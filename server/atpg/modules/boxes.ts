import type { Circuit } from '../../circuit/circuit';
import { sourceOf } from '../../circuit/network';
import type { PlacedCell } from '../../circuit/hierarchy';
import { noNet } from '../../netlist/design';
import { supplyLevel } from '../../netlist/power';
import { distinct, type Kind } from './kinds';
import type { PackagePort } from './package';

interface BoxPort extends PackagePort {
  readonly isOutput: boolean;
}

/** By port: the terminals of its bits, leftmost first. */
function connectionsOf({ scope, cell }: PlacedCell): Map<string, number[]> {
  const ports = new Map<string, number[]>();
  cell.type.pins.forEach(({ name }, pin) => {
    const port = name.replace(/\[\d+\]$/, '');
    const terminal = scope.pinBase + cell.firstPin + pin;
    if (!ports.get(port)?.unshift(terminal)) ports.set(port, [terminal]);
  });
  return ports;
}

/** The instances of one black box. Its ports are what they connect, and what its empty module declares. */
export function boxKinds(circuit: Circuit, name: string): Kind[] {
  const { wiring, network, terminalLine, design } = circuit;
  const groups: { ports: Map<string, BoxPort>; members: PlacedCell[] }[] = [];
  for (const scope of wiring.hierarchy.scopes)
    for (const cell of scope.module.cells) {
      if (cell.type.origin !== 'unknown' || cell.type.name !== name) continue;
      const ports = [...connectionsOf({ scope, cell })].map(([port, terminals]) => ({
        name: port,
        width: terminals.length,
        isOutput: wiring.drives[terminals[0]] === 1,
      }));
      let group = groups.find((known) =>
        ports.every((port) => {
          const { width, isOutput } = known.ports.get(port.name) ?? port;
          return width === port.width && isOutput === port.isOutput;
        }),
      );
      if (!group) groups.push((group = { ports: new Map(), members: [] }));
      for (const port of ports) group.ports.set(port.name, port);
      group.members.push({ scope, cell });
    }
  const declared = design.modules.find((module) => module.name === name)?.ports ?? [];
  return groups.map(({ ports, members }) => {
    for (const { signal, direction } of declared)
      if (!ports.has(signal.name) && supplyLevel(signal.name) === undefined)
        ports.set(signal.name, { ...signal, isOutput: direction === 'output' });
    const [inputs, outputs] = [false, true].map((side) =>
      [...ports.values()].flatMap((port) =>
        port.isOutput === side ? { name: port.name, width: port.width } : [],
      ),
    );
    const placements = members.map((placed) => {
      const connections = connectionsOf(placed);
      const nodesOf = (side: readonly PackagePort[]): Int32Array =>
        Int32Array.from(
          side.flatMap((port) => connections.get(port.name) ?? Array<number>(port.width).fill(-1)),
          (terminal) =>
            (wiring.net[terminal] ?? noNet) === noNet
              ? -1
              : sourceOf(network, terminalLine[terminal]),
        );
      return {
        path: wiring.cellName(placed),
        span: { start: placed.cell.start, end: placed.cell.end },
        site: { inputs: nodesOf(inputs), outputs: distinct(nodesOf(outputs)), hasGates: false },
      };
    });
    return { shape: { module: name, inputs, outputs, scanCells: [] }, placements };
  });
}
