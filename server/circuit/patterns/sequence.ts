import { evaluateNetwork, type Network, type Pattern } from '../network';
import { X } from '../../netlist/logic';

/** What a cycle does beyond one pulse of the clocks, with every pad left to the design. */
export interface CycleExtras {
  /** By port of `pulsedPortsOf`: 1 if it is pulsed. Left out where `pulsesOf` gives the same without it. */
  readonly pulses?: Uint8Array;
  /** By pad: the level that the tester drives, or X if it does not. Left out if it drives none. */
  readonly drives?: Uint8Array;
}

/** One cycle of a test: shift in if it loads, apply the inputs, compare the outputs, pulse, and shift out if it unloads. */
export interface TestCycle extends CycleExtras {
  /** Over the network's controls. X at unscanned flops, and at all flops if the cycle does not load. */
  readonly pattern: Pattern;
  /** Over the network's observed nodes, fault-free. In given tests, an X is not compared. */
  readonly response: Uint8Array;
  readonly loads: boolean;
  readonly unloads: boolean;
}

/** A test. It starts with every flop at X. */
export type Sequence = readonly TestCycle[];

export interface SequenceResults {
  readonly sequences: readonly Sequence[];
  /** By class. */
  readonly verdicts: Uint8Array;
  /** By class: the first sequence that detects it, and the cycle of that; or `noTest`. */
  readonly firstTest: Int32Array;
  readonly firstCycle: Int32Array;
  /** The run was cancelled or out of time. Its tests are valid, but faults may be left. */
  readonly wasStopped: boolean;
  /** What the user should know about the run, in whole sentences. */
  readonly notes: readonly string[];
}

/** Whether the scan cells start a cycle with what they captured in the one before. */
export function keepsScanCells(sequence: Sequence, cycle: number): boolean {
  return cycle > 0 && !sequence[cycle].loads && !sequence[cycle - 1].unloads;
}

/** The fault-free value of every node, for each cycle in turn, if each is one pulse of all clocks. */
export function* cycleValues(
  network: Network,
  scanned: Uint8Array,
  sequence: Sequence,
): Generator<Uint8Array> {
  const { controls, observed, flopCount } = network;
  let values: Uint8Array | undefined;
  for (const [cycle, { pattern, loads }] of sequence.entries()) {
    const applied = pattern.slice();
    for (let flop = 0; flop < flopCount; flop++) {
      if (scanned[flop] && loads) continue;
      const keeps = !scanned[flop] || keepsScanCells(sequence, cycle);
      applied[controls.length - flopCount + flop] =
        values && keeps ? values[observed[observed.length - flopCount + flop]] : X;
    }
    yield (values = evaluateNetwork(network, applied));
  }
}
