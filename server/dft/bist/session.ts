/** The options, results and helpers that STUMPS and circular self-test share. */

import { InputError } from '../../base/errors';
import { freshName } from '../../base/fresh-name';
import type { Monitor } from '../../base/monitor';
import { listed } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import type { StorageCell } from '../../circuit/expansion';
import { evaluateNetwork, piCount, ppoOf } from '../../circuit/network';
import type { Clocking } from '../../circuit/scan/clocking';
import type { ChainLimits } from '../../circuit/scan/planning';
import type { Signal } from '../../netlist/design';
import { PlacedRefusal } from './refusal';

export const selfTestStyles = ['chains', 'circular'] as const;

export interface SelfTestOptions extends Pick<ChainLimits, 'chains' | 'maxLength'> {
  readonly style: (typeof selfTestStyles)[number];
  readonly patterns: number;
  /** The number of MISR stages. */
  readonly width: number;
  readonly seed: number;
  /** Outputs that the signature leaves out. */
  readonly ignore?: readonly string[];
  readonly testPoints?: number;
  /** A circular self-test leaves out the flops whose logic has fewer inputs. */
  readonly minCone?: number;
}

export const defaultSelfTest = {
  style: 'chains',
  patterns: 1000,
  width: 32,
  maxLength: 32,
  minCone: 3,
} as const;

/** What self-test does with a class of faults. */
export const enum Fate {
  Missed,
  Detected,
  /** The fault breaks the shift, so its errors are not followed into the MISR. */
  DetectedInShift,
  /** The fault's errors reach the MISR and cancel there. */
  Aliased,
  /** The fault lets an X into the MISR. */
  Unknown,
}

export interface Session {
  readonly signature: number;
  /** By class: its fate, and the first pattern that shows it. */
  readonly fates: Uint8Array;
  readonly firstPattern: Int32Array;
  readonly notes: readonly string[];
}

/**
 * Test points are chosen on patterns other than the PRPG's, so they must work with fewer patterns
 * to leave a margin.
 */
export const patternsToChooseBy = (patterns: number): number => Math.ceil(patterns / 4);

export function checkTime(monitor: Monitor): void {
  if (monitor.shouldStop())
    throw new InputError(
      'The simulation of the self-test was cut short, so nothing was changed. Give it more time, or fewer patterns.',
    );
}

/** The one clock port, or a name for a new one. */
export function testClockOf(
  circuit: Circuit,
  clocking: Clocking,
  flops: readonly StorageCell[],
): string | undefined {
  const { design, inputRoles, wiring } = circuit;
  if (design.format === 'bench') return undefined;
  const rule = 'Self-test needs every flop on the rising edge of one clock';
  const clocks = [...inputRoles].flatMap(([port, role]) => (role === 'clock' ? port : []));
  if (clocks.length > 1)
    throw new PlacedRefusal(
      design.sources,
      clocks[1].span,
      `${rule}, but there are ${listed(clocks.map(({ name }) => name))}.`,
    );
  const late = flops.find((flop) => clocking.of(flop).isFalling);
  if (late)
    throw new PlacedRefusal(
      design.sources,
      late.cell,
      `${rule}, but ${wiring.cellName(late)} takes the falling one.`,
    );
  return clocks[0]?.name ?? freshName('test_clock', design.top.signals);
}

/** The outputs that go into the signature, by their index. */
export function signedOutputs(
  { outputs, design }: Circuit,
  ignored: readonly string[] = [],
): number[] {
  const isNamed = (name: string, given: string): boolean =>
    name === given || name.startsWith(`${given}[`);
  const stray = ignored.find((given) => !outputs.some(({ name }) => isNamed(name, given)));
  if (stray !== undefined)
    throw new InputError(`${design.sources.files[0].path}: There is no output ${stray} to ignore.`);
  return [...outputs.keys()].filter(
    (output) => !ignored.some((given) => isNamed(outputs[output].name, given)),
  );
}

/** The indices of the flops that drive these wires of the top. */
export function flopsOn({ flops, wiring, design }: Circuit, wires: readonly string[]): number[] {
  const { hierarchy } = wiring;
  const byNet = new Map(flops.map((flop, index) => [wiring.outputOf(flop), index]));
  return wires.map((wire) => {
    const { firstNet } = design.top.signals.get(wire) as Signal;
    return byNet.get(hierarchy.netIn(hierarchy.scopes[0], firstNet)) as number;
  });
}

/**
 * Simulates one fault-free clock, and leaves the next state in the PPIs of `pattern`. Returns every
 * node's value before the edge.
 */
export function clockOnce({ network }: Circuit, pattern: Uint8Array): Uint8Array {
  const values = evaluateNetwork(network, pattern);
  for (let flop = 0; flop < network.flopCount; flop++)
    pattern[piCount(network) + flop] = values[ppoOf(network, flop)];
  return values;
}
