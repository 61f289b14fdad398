import { membersOf, sizeOf } from '../../base/groups';
import { noNet } from '../../netlist/design';
import { scanPinsOf } from '../../netlist/scan-pins';
import type { Circuit } from '../circuit';
import { bufferTree } from '../cones';
import type { StorageCell } from '../expansion';
import { faninOf, isGateOp, Op } from '../network';
import { nodeAtPin, writtenTerminal } from './cell-pins';
import { type ModeLiteral, reducedNode } from './mode';

const deepestTie = 16;

/** 0 or 1 for a pin that the netlist ties, through buffers or not. A hold is no tie. */
function levelOf(circuit: Circuit, node: number, depth = 0): ModeLiteral {
  const { network, inputRoles, nodeNet, wiring } = circuit;
  const op = network.op[node];
  if (isGateOp(op) && faninOf(network, node).length === 1 && depth < deepestTie)
    return reducedNode(network, node, (edge) => levelOf(circuit, network.fanin[edge], depth + 1));
  if (op !== Op.Zero && op !== Op.One) return 2;
  const port =
    nodeNet[node] === noNet
      ? undefined
      : wiring.portAt(membersOf(wiring.drivers, nodeNet[node])[0]);
  return port && inputRoles.get(port) === 'held' ? 2 : Number(op === Op.One);
}

/** The level that a pin is tied to, or 'open' if nothing drives it. */
export function tieOf(
  circuit: Circuit,
  flop: StorageCell,
  pin: number,
): number | 'open' | undefined {
  const { wiring } = circuit;
  const net = wiring.net[writtenTerminal(wiring, flop.scope.pinBase + flop.cell.firstPin + pin)];
  if (net === noNet || sizeOf(wiring.drivers, net) === 0) return 'open';
  const level = levelOf(circuit, nodeAtPin(circuit, flop, pin));
  return level < 2 ? level : undefined;
}

/** Whether a scan cell's enable is tied off or left open. */
export function isIdle(circuit: Circuit, flop: StorageCell): boolean {
  const scan = scanPinsOf(flop.cell.type);
  const tie = scan && tieOf(circuit, flop, scan.enable);
  return tie !== undefined && tie !== scan?.level;
}

/** Whether the cells are mere multiplexers: each has its scan input on a port, and never alone. */
function shareInputs(circuit: Circuit, scanCells: readonly StorageCell[]): boolean {
  const ports = new Set(
    [...circuit.inputRoles.keys()].map((port) => circuit.terminalLine[port.terminal]),
  );
  const readers = new Map<number, number>();
  for (const flop of scanCells) {
    const pin = nodeAtPin(circuit, flop, scanPinsOf(flop.cell.type)?.data as number);
    const port = [...bufferTree(circuit, [pin])].find((node) => ports.has(node));
    if (port === undefined || !flop.cell.type.isScanCell) return false;
    readers.set(port, (readers.get(port) ?? 0) + 1);
  }
  return ![...readers.values()].includes(1);
}

const known = new WeakMap<Circuit['storage'], ReadonlySet<StorageCell>>();

/**
 * The scan cells that await stitching, and are plain flops until then: those that are idle, and all
 * if none has a scan input of its own. One missing input among others is a broken chain.
 */
export function unstitchedCells(circuit: Circuit): ReadonlySet<StorageCell> {
  let cells = known.get(circuit.storage);
  if (!cells) {
    const scanCells = circuit.storage.filter(({ cell }) => scanPinsOf(cell.type));
    const idle = new Set(scanCells.filter((flop) => isIdle(circuit, flop)));
    const isFed = (flop: StorageCell): boolean => {
      const { type } = flop.cell;
      const data = scanPinsOf(type)?.data as number;
      // A flop with a multiplexer may shift through either input, unless it is known for a scan cell.
      return (
        !type.isScanCell || (!type.pins[data].isInner && tieOf(circuit, flop, data) === undefined)
      );
    };
    const hasChain =
      scanCells.some((flop) => !idle.has(flop) && isFed(flop)) && !shareInputs(circuit, scanCells);
    known.set(circuit.storage, (cells = hasChain ? idle : new Set(scanCells)));
  }
  return cells;
}

/** Whether a flop has scan pins that are in use. */
export const isStitched = (circuit: Circuit, flop: StorageCell): boolean =>
  flop.cell.type.shiftPins !== undefined ||
  (scanPinsOf(flop.cell.type) !== undefined && !unstitchedCells(circuit).has(flop));

/** The terminals of the scan pins of those cells. */
export function unstitchedPins(circuit: Circuit): Set<number> {
  return new Set(
    [...unstitchedCells(circuit)].flatMap(({ scope, cell }) => {
      const scan = scanPinsOf(cell.type);
      return (scan ? [scan.enable, scan.data] : []).map((pin) =>
        writtenTerminal(circuit.wiring, scope.pinBase + cell.firstPin + pin),
      );
    }),
  );
}
