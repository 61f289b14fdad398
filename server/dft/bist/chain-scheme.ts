import { InputError } from '../../base/errors';
import { type Polynomial, primitivePolynomial } from '../../base/lfsr';
import { randomWords } from '../../base/random';
import { grouped } from '../../base/wording';
import { Clocking } from '../../circuit/scan/clocking';
import { type Level, Mode } from '../../circuit/scan/mode';
import { longestChain } from '../../circuit/scan/plan';
import { isScanEnableName } from '../../circuit/scan/shift-mode';
import type { TracedChain } from '../../circuit/scan/tracing';
import type { ScanView } from '../../circuit/scan/view';
import type { PortBit } from '../../circuit/wiring';
import { PlacedRefusal } from './refusal';
import { type SelfTestOptions, signedOutputs, testClockOf } from './session';

/**
 * Logic BIST around scan chains, after Bardell and McAnney's STUMPS. `generator` is the polynomial
 * of the PRPG, and `compactor` that of the MISR. A pattern takes `shift` load cycles and one
 * capture cycle, and a last shift ends the test.
 */
export interface ChainScheme {
  readonly view: ScanView;
  readonly clock: string | undefined;
  readonly patterns: number;
  readonly shift: number;
  readonly cycles: number;
  readonly generator: Polynomial;
  readonly seed: number;
  readonly compactor: Polynomial;
  /** The inputs that the PRPG drives, each with the LFSR stages that its phase shifter sums. */
  readonly taps: ReadonlyMap<PortBit, number>;
  /** The other inputs, except the clock, with their levels in a capture and in a shift. */
  readonly levels: ReadonlyMap<PortBit, readonly [capture: Level, shift: Level]>;
  /** Each chain and output has the MISR stage that it feeds. */
  readonly chains: readonly (TracedChain & { readonly stage: number })[];
  readonly outputs: readonly { readonly output: number; readonly stage: number }[];
}

const prpgWidth = 32;
const mostCycles = 100_000_000;

/** The ports that differ between a shift and a capture. */
export function shiftEnables({ tracing, setup }: ScanView): PortBit[] {
  const all = tracing?.chains.length ? [...tracing.mode.enables.keys()] : [];
  const named = all.filter(
    ({ name }) => isScanEnableName(name) || Object.hasOwn(setup.scanEnable ?? {}, name),
  );
  return named.length > 0 ? named : all;
}

/**
 * Picks three LFSR stages for each input. Two tap sets of the same shape give one stream a few
 * cycles apart, which would correlate two chains, so shapes are not reused until few are left.
 */
function phaseShifter(count: number, randomWord: () => number): number[] {
  const spans = prpgWidth - 1;
  const shapeCount = (spans * (spans - 1)) / 2;
  const tripleCount = (shapeCount * prpgWidth) / 3;
  const [shapes, used] = [new Set<number>(), new Set<number>()];
  while (used.size < count) {
    const stages = new Set<number>();
    // Once half of all triples are used, seven taps keep the inputs distinct.
    while (stages.size < (used.size < tripleCount / 2 ? 3 : 7))
      stages.add((randomWord() >>> 0) % prpgWidth);
    const taps = [...stages].reduce((sum, stage) => sum | (1 << stage), 0);
    const shape = taps >>> Math.min(...stages);
    if (shapes.size < shapeCount * 0.9 && shapes.has(shape)) continue;
    shapes.add(shape);
    used.add(taps);
  }
  return [...used];
}

function checkCapture(
  { circuit }: ScanView,
  clocking: Clocking,
  mode: Mode,
  chains: readonly TracedChain[],
): void {
  for (const flop of chains.flatMap(({ cells }) => cells)) {
    const isClocked =
      flop.clock === undefined ||
      mode.clockAt(flop.clock) ||
      clocking.latchesBefore(flop).length > 0;
    const trouble = flop.cell.type.shiftPins
      ? 'shifts by clocks of its own'
      : !mode.isNeverReset(flop)
        ? 'can be set or cleared without a clock in a capture'
        : !isClocked && 'has a clock gate without a latch, which could glitch';
    if (trouble)
      throw new PlacedRefusal(
        circuit.design.sources,
        flop.cell,
        `There is no signature, because ${circuit.wiring.cellName(flop)} ${trouble}.`,
      );
  }
}

export function chainScheme(view: ScanView, options: SelfTestOptions): ChainScheme {
  const { circuit, tracing } = view;
  const { patterns, width } = options;
  const chains = tracing?.chains ?? [];
  const clocking = new Clocking(circuit, tracing);
  const clock = testClockOf(
    circuit,
    clocking,
    chains.flatMap(({ cells }) => cells),
  );
  const enables = shiftEnables(view);
  const levels = new Map<PortBit, [Level, Level]>();
  for (const [port, role] of circuit.inputRoles) {
    const held =
      role === 'held' ? clocking.mode.literals[circuit.terminalLine[port.terminal]] : undefined;
    const level = (clocking.mode.levels.get(port) ?? held) as Level | undefined;
    if (level !== undefined)
      levels.set(port, [enables.includes(port) ? (level ? 0 : 1) : level, level]);
  }
  const capturing = new Map([...levels].map(([port, [level]]) => [port, level]));
  checkCapture(view, clocking, new Mode(circuit, capturing), chains);

  const shift = longestChain({ chains });
  const cycles = patterns * (shift + 1) + shift;
  if (cycles > mostCycles)
    throw new InputError(
      `This self-test would take ${grouped(cycles)} cycles, and the most is ${grouped(mostCycles)}. Use fewer patterns or shorter chains.`,
    );
  const free = new Set([
    ...chains.map(({ scanIn }) => scanIn),
    ...circuit.inputs.filter(
      (port) => circuit.inputRoles.get(port) === 'data' && !levels.has(port),
    ),
  ]);
  const outputs = signedOutputs(circuit, options.ignore);
  if (free.size === 0 || chains.length + outputs.length === 0)
    throw new InputError(
      `${circuit.design.sources.files[0].path}: Self-test needs an input to drive and an output to read.`,
    );
  const randomWord = randomWords(options.seed);
  const seed = (randomWord() | 1) >>> 0;
  const taps = phaseShifter(free.size, randomWord);
  return {
    view,
    clock,
    patterns,
    shift,
    cycles,
    generator: primitivePolynomial(prpgWidth),
    seed,
    compactor: primitivePolynomial(width),
    taps: new Map([...free].map((port, index) => [port, taps[index]])),
    levels,
    // The chains feed stages far apart, since an error in one stage cancels one that enters the
    // next stage a cycle later.
    chains: chains.map((chain, index) => ({
      ...chain,
      stage: Math.floor((index * width) / chains.length),
    })),
    outputs: outputs.map((output, index) => ({ output, stage: index % width })),
  };
}
