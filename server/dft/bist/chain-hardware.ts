import type { Circuit } from '../../circuit/circuit';
import type { Wire } from '../edit/editor';
import { X } from '../../netlist/logic';
import type { ChainScheme } from './chain-scheme';
import { type Bit, Hardware, portWires } from './hardware';
import { feedbackOf, stagesOf } from '../../base/lfsr';
import { clockOnce, flopsOn } from './session';
import type { InputIsolation } from './input-isolation';

export interface ChainHardware {
  readonly hardware: Hardware;
  readonly isolation: InputIsolation;
  /** The MISR's nets, lowest stage first. */
  readonly signatureNets: readonly string[];
}

/** Checking the built design takes at most this many node evaluations. */
const mostChecked = 3e7;

/**
 * Builds the PRPG, the controller, the MISR and the comparator. One clock with the self-test pin at
 * 0 initialises them all.
 */
export function buildAroundChains(
  scheme: ChainScheme,
  prefix: string,
  signature: number,
): ChainHardware {
  const { view, shift, patterns, compactor, generator, seed } = scheme;
  const logic = new Hardware(view.circuit, prefix, scheme.clock);
  const { editor } = logic;
  const isOn = editor.input(prefix);
  const bitOf = (number: number, stage: number): 0 | 1 => ((number >>> stage) & 1) as 0 | 1;
  const counter = (name: string, last: number): [Wire[], isAtLast: Bit] => {
    const bits = logic.register(name, 32 - Math.clz32(last));
    return [bits, logic.and(...stagesOf(last).map((stage) => bits[stage]))];
  };
  const advanced = (bits: readonly Wire[], carry: Bit): Bit[] =>
    bits.map((bit, stage) => {
      if (stage > 0) carry = logic.and(carry, bits[stage - 1]);
      return logic.xor([bit, carry]);
    });

  const [step, isLoaded] = counter('step', shift);
  const [count, isLast] = counter('pattern', patterns);
  const isShifting = logic.not(isLoaded);
  const isDone = logic.and(isOn, isLoaded, isLast);
  const isRunning = logic.and(isOn, logic.not(isDone));
  const nextStep = advanced(step, 1);
  logic.connect(step, (stage) =>
    logic.or(logic.and(isOn, isShifting, nextStep[stage]), logic.and(isDone, bitOf(shift, stage))),
  );
  const nextCount = advanced(count, logic.and(isLoaded, isRunning));
  logic.connect(count, (stage) => logic.and(isOn, nextCount[stage]));

  const stages = logic.register('generator', generator.width, seed);
  const sumOf = (taps: number): Bit => logic.xor(stagesOf(taps).map((stage) => stages[stage]));
  logic.connect(stages, (stage) => {
    const next = stages[stage - 1] ?? sumOf(feedbackOf(generator));
    return bitOf(seed, stage) ? logic.or(next, logic.not(isOn)) : logic.and(next, isOn);
  });

  const ports = portWires(editor);
  const wireOf = ({ name }: { name: string }): Wire => ports.get(name) as Wire;
  // The first load shifts out unknown values, so the MISR ignores the chains until it is over.
  const isUnloading = shift > 0 ? logic.and(isShifting, logic.or(...count)) : 0;
  const register = logic.register('signature', compactor.width);
  logic.connect(register, (stage) => {
    const isHere = (part: { stage: number }): boolean => part.stage === stage;
    const outputs = scheme.outputs.filter(isHere).map(({ output }) => view.circuit.outputs[output]);
    const scanOuts = scheme.chains.filter(isHere).map(({ scanOut }) => scanOut);
    const next = logic.xor([
      register[stage - 1] ?? 0,
      logic.and(register[compactor.width - 1], bitOf(compactor.low, stage)),
      logic.and(isLoaded, logic.xor(outputs.map(wireOf))),
      logic.and(isUnloading, logic.xor(scanOuts.map(wireOf))),
    ]);
    return logic.or(logic.and(isRunning, next), logic.and(isDone, register[stage]));
  });
  const matches = register.map((bit, stage) => (bitOf(signature, stage) ? bit : logic.not(bit)));
  editor.output(`${prefix}_done`, isDone as Wire);
  editor.output(`${prefix}_pass`, logic.and(isDone, ...matches) as Wire);

  const textOf = (bit: Bit): string | number => (typeof bit === 'number' ? bit : bit.text);
  const sources = new Map<string, string | number>();
  for (const [{ name }, taps] of scheme.taps) sources.set(name, textOf(sumOf(taps)));
  for (const [{ name }, [inCapture, inShift]] of scheme.levels)
    sources.set(name, inCapture === inShift ? inShift : textOf(inShift ? isShifting : isLoaded));
  return {
    hardware: logic,
    isolation: { select: isOn.text, sources },
    signatureNets: register.map(({ text }) => text),
  };
}

/**
 * Simulates the finished design with self-test on and every other input at X, for as many patterns
 * as the budget allows. `signatures` has the MISR state that the model predicts after each pattern.
 */
export function runsAsModelled(
  built: Circuit,
  { hardware, signatureNets }: ChainHardware,
  { shift, patterns }: ChainScheme,
  signatures: Uint32Array,
): boolean {
  const { network, inputs, outputs } = built;
  const affordable = Math.floor(mostChecked / network.nodeCount / (shift + 1)) - 1;
  const checked = Math.min(patterns, Math.max(affordable, shift < 1000 ? 1 : 0));
  if (checked === 0) return true;
  const pattern = new Uint8Array(network.controls.length).fill(X);
  const starts = [...hardware.start.values()];
  flopsOn(built, [...hardware.start.keys()]).forEach(
    (flop, at) => (pattern[inputs.length + flop] = starts[at]),
  );
  for (let cycle = 0; cycle < checked * (shift + 1) + shift; cycle++) clockOnce(built, pattern);
  const isRight = flopsOn(built, signatureNets).every(
    (flop, stage) => pattern[inputs.length + flop] === ((signatures[checked - 1] >>> stage) & 1),
  );
  const pass =
    network.observed[outputs.findIndex(({ name }) => name === `${hardware.prefix}_pass`)];
  return isRight && clockOnce(built, pattern)[pass] === Number(checked === patterns);
}
