// The ports that a cycle may pulse, and which of them it does.
import { freshName } from '../../base/fresh-name';
import { X } from '../../netlist/logic';
import type { Circuit } from '../circuit';
import { isClockName } from '../clocks';
import { bufferTree, faninCone } from '../cones';
import { type Pattern } from '../network';
import type { PortBit } from '../wiring';
import type { CycleExtras } from './sequence';

export interface PulsedPort {
  readonly name: string;
  /** Undefined for the clock that the flops of .bench leave unwritten. */
  readonly port?: PortBit;
  /**
   * A clock rests at 0, and pulses unless a cycle says otherwise. Any other port rests at its bit
   * among the inputs, and a pulse takes it to the other level and back.
   */
  readonly isClock: boolean;
  /** Its place among the inputs, or -1. A clock has one only if it feeds the flops of another. */
  readonly slot: number;
}

const known = new WeakMap<Circuit, PulsedPort[]>();

/** The clocks, then the inputs that can set or clear a cell, or that clock only latches. */
export function pulsedPortsOf(circuit: Circuit): readonly PulsedPort[] {
  if (!known.has(circuit)) known.set(circuit, findPulsedPorts(circuit));
  return known.get(circuit) as PulsedPort[];
}

function findPulsedPorts(circuit: Circuit): PulsedPort[] {
  const { network, storage, inputRoles, inputs, terminalLine, design } = circuit;
  const resets = storage.flatMap(({ clear, preset }) => [clear ?? [], preset ?? []].flat());
  const gates = storage.flatMap(({ kind, clock }) => (kind === 'latch' ? (clock ?? []) : []));
  const outputs = new Set(storage.map(({ shown }) => shown));
  const coneOf = (pins: number[]): Set<number> =>
    faninCone(network, pins, (_, node) => !outputs.has(node));
  const [resetting, gating] = [resets, gates].map(coneOf);
  const direct = bufferTree(circuit, gates);
  const isStrobe = ({ name, terminal }: PortBit): boolean => {
    const node = terminalLine[terminal];
    return resetting.has(node) || direct.has(node) || (gating.has(node) && isClockName(name));
  };
  const withRole = (wanted: string): PortBit[] =>
    [...inputRoles].flatMap(([port, role]) => (role === wanted ? [port] : []));
  const entry = (port: PortBit, isClock: boolean): PulsedPort => ({
    name: port.name,
    port,
    isClock,
    slot: inputs.indexOf(port),
  });
  // `convert` gives the flops of .bench a clock port of this name.
  const unwritten = storage.some(({ kind, clock }) => kind === 'flop' && clock === undefined)
    ? [{ name: freshName('clock', design.top.signals), isClock: true, slot: -1 }]
    : [];
  return [
    ...withRole('clock').map((port) => entry(port, true)),
    ...unwritten,
    ...withRole('data')
      .filter(isStrobe)
      .map((port) => entry(port, false)),
  ];
}

/** By pulsed port: 1 if the cycle pulses it. */
export function pulsesOf(
  circuit: Circuit,
  { pattern, pulses }: CycleExtras & { readonly pattern: Pattern },
): Uint8Array {
  return (
    pulses ??
    Uint8Array.from(pulsedPortsOf(circuit), ({ isClock, slot }) =>
      Number(isClock && pattern[slot] !== 0),
    )
  );
}

/**
 * Gives a cycle its pulses and drives in the shortest form. The bits of clocks among the inputs are
 * set in `pattern`, and the result holds only what those cannot say.
 */
export function extrasFor(
  circuit: Circuit,
  pattern: Pattern,
  pulses: Uint8Array,
  drives?: Uint8Array,
): CycleExtras {
  pulsedPortsOf(circuit).forEach(({ isClock, slot }, at) => {
    if (isClock && slot >= 0) pattern[slot] = pulses[at];
  });
  const isUsual = pulsesOf(circuit, { pattern }).every((bit, at) => bit === pulses[at]);
  return {
    ...(!isUsual && { pulses }),
    ...(drives?.some((level) => level !== X) && { drives }),
  };
}

export const hasExtras = ({ pulses, drives }: CycleExtras): boolean =>
  pulses !== undefined || drives !== undefined;
