import {
  evaluateNetwork,
  evaluateNode,
  faninOf,
  firstAffected,
  isGateOp,
  type Network,
  type Pattern,
} from '../../circuit/network';
import { type LineFault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import { laneCount, WordSimulator } from '../../engines/simulate/word-simulator';
import { X } from '../../netlist/logic';
import { blockSize, FaultSimulator } from '../../engines/simulate/fault-simulator';
import { changeOf, isFlip, type WrongResponse } from './package';

/** Together these keep a package's file to some tens of megabytes. */
const mostErrors = 100_000;
const mostErrorBits = 2e7;

/** Where the bits of a package lie in a network. A bit that has no node there is -1. */
export interface Pins {
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
}

export const valuesAt = (nodes: Int32Array, values: Uint8Array): Uint8Array =>
  Uint8Array.from(nodes, (node) => (node < 0 ? X : values[node]));

/**
 * Turns a stimulus into a pattern for a module flattened alone, whose input pins are its PIs and
 * PPIs.
 */
export function patternOf(network: Network, { inputs }: Pins, stimulus: Uint8Array): Pattern {
  const bitOf = new Map(Array.from(inputs, (node, bit) => [node, bit]));
  return Uint8Array.from(network.controls, (node) => stimulus[bitOf.get(node) ?? -1] ?? X);
}

/**
 * Each pattern's response set: what the module answers under each of `targets` that the pattern
 * detects. In a large module a fault counts only for its first few patterns.
 */
export function responseSets(
  network: Network,
  outputs: Int32Array,
  targets: Int32Array,
  patterns: readonly Pattern[],
  kernel: WebAssembly.Module,
  shouldStop: () => boolean,
): WrongResponse[][] {
  const affordable = Math.min(mostErrors, mostErrorBits / outputs.length) / targets.length;
  const allowance = new Int32Array(targets.length).fill(Math.max(1, affordable));
  const detected = patterns.map((): number[] => []);
  const simulator = new FaultSimulator(kernel, network, targets.length);
  for (let first = 0; first < patterns.length; first += blockSize) {
    simulator.load(patterns.slice(first, first + blockSize));
    for (const fault of simulator.detect(targets))
      simulator.forEachLane(
        fault,
        (lane) => allowance[fault]-- > 0 && detected[first + lane].push(fault),
      );
  }
  return patterns.map((pattern, index) =>
    shouldStop() ? [] : responseSet(network, outputs, targets, pattern, detected[index]),
  );
}

function responseSet(
  network: Network,
  outputs: Int32Array,
  targets: Int32Array,
  pattern: Pattern,
  faults: number[],
): WrongResponse[] {
  const good = evaluateNetwork(network, pattern);
  const response = valuesAt(outputs, good);
  const simulator = new WordSimulator(network);
  simulator.fill(good);
  const startOf = (fault: number): number => firstAffected(network, placeOf(targets[fault]));
  // The deepest faults go first, so that every node before a group's first site still has its good
  // value.
  faults.sort((a, b) => startOf(b) - startOf(a));
  const errors = new Map<string, { changes: number[]; faults: number[] }>();
  for (let first = 0; first < faults.length; first += laneCount) {
    const group = faults.slice(first, first + laneCount);
    const starts = group.map(startOf);
    let lane = group.length - 1;
    for (let node = starts[lane]; node < network.nodeCount; node++) {
      if (isGateOp(network.op[node])) simulator.evaluate(node);
      else simulator.setAll(node, good[node]);
      for (; lane >= 0 && starts[lane] === node; lane--)
        simulator.force(node, 1 << lane, faultyValue(network, good, targets[group[lane]]));
    }
    group.forEach((fault, at) => {
      const changes: number[] = [];
      for (let bit = 0; bit < outputs.length; bit++) {
        const value = outputs[bit] < 0 ? X : simulator.valueAt(outputs[bit], at);
        if (value !== response[bit]) changes.push(changeOf(bit, value));
      }
      if (!changes.some((change) => isFlip(response, change))) return;
      const key = changes.join();
      if (!errors.get(key)?.faults.push(fault)) errors.set(key, { changes, faults: [fault] });
    });
  }
  for (const error of errors.values()) error.faults.sort((a, b) => a - b);
  return [...errors.values()];
}

/** The faulty value of the first node that the fault affects. */
function faultyValue(network: Network, good: Uint8Array, fault: LineFault): number {
  const edge = placeOf(fault) - network.nodeCount;
  if (edge < 0) return stuckValueOf(fault);
  const node = network.reader[edge];
  const values = valuesAt(faninOf(network, node), good);
  values[edge - network.faninStart[node]] = stuckValueOf(fault);
  return evaluateNode(network.op[node], [...values.keys()], 0, values.length, values);
}
