import { InputError } from '../../base/errors';
import { heldNodes } from '../../circuit/faults/structural';
import { Op, type Pattern, ppoOf } from '../../circuit/network';
import type { Frame } from '../../circuit/network-copy';
import type { Launch, ModelOptions } from '../../circuit/patterns/model-options';
import type { Sequence } from '../../circuit/patterns/sequence';
import type { Level } from '../../circuit/scan/mode';
import { planChains } from '../../circuit/scan/planning';
import type { ScanView } from '../../circuit/scan/view';
import type { PortBit } from '../../circuit/wiring';
import { blockSize, FaultSimulator } from '../../engines/simulate/fault-simulator';
import { X } from '../../netlist/logic';
import type { Application, Derivation } from './reduction';

/**
 * The source of a flop's second state under launch on shift. It is a control of the first cycle, or
 * a scan-in that is only planned.
 */
interface Shifted {
  readonly control: number;
  readonly inverts: boolean;
}

/**
 * An at-speed test of two cycles under full scan, with launch on capture (LOC) or launch on shift
 * (LOS). Its controls are the first cycle's PIs and PPIs, the second cycle's PIs, and for LOS one
 * bit for each chain that is only planned.
 */
export class TwoCycles implements Application {
  readonly controls: number[];
  /** The nodes of ports that tests may not choose, in either cycle. */
  readonly held: number[] = [];
  /**
   * An optional last control. When it is 1, the test has one cycle, which applies the second
   * cycle's PIs to the loaded state.
   */
  readonly isSingle: number | undefined;
  private readonly launch: Launch;
  /** The inputs that keep their level from the first cycle to the second. */
  private readonly steady: number[];
  private readonly inputCount: number;
  private readonly width: number;
  /** By cycle, then by the port's node or control. */
  private readonly levels: Map<PortBit, Level>[] = [new Map(), new Map()];
  private readonly shifted: Shifted[] = [];

  constructor(
    private readonly derivation: Derivation,
    private readonly view: ScanView,
    { launch = 'capture', holdInputs = false }: ModelOptions,
    private readonly kernel: WebAssembly.Module,
    allowsSingle = false,
  ) {
    const { circuit, tracing } = view;
    const { inputs, network, resets, inputRoles } = circuit;
    this.launch = launch;
    this.inputCount = inputs.length;
    this.width = network.controls.length;
    // A scan enable cannot change at speed, except under LOS.
    for (const [port, level] of tracing?.chains.length ? tracing.mode.enables : [])
      for (const levels of this.levels) levels.set(port, (level ^ 1) as Level);
    let scanIns = 0;
    if (launch === 'shift') {
      if (tracing?.phases)
        throw new InputError(
          'Two-port and LSSD cells cannot launch on shift. Launch on capture instead.',
        );
      for (const [port, level] of tracing?.chains.length ? tracing.mode.levels : [])
        this.levels[0].set(port, level);
      if (!tracing?.chains.length && resets.length > 0)
        throw new InputError(
          'To launch on shift in a design with asynchronous resets, insert its chains first.',
        );
      for (const port of inputs) if (inputRoles.get(port) === 'clock') this.levels[0].set(port, 1);
      for (const { scanIn, cells, inverted } of planChains(view).chains) {
        const isInverted = new Set(inverted);
        const port = inputs.findIndex(({ name }) => name === scanIn);
        cells.forEach((cell, at) => {
          const from =
            at > 0
              ? inputs.length + (view.indexOf(cells[at - 1]) as number)
              : port >= 0
                ? port
                : this.width + inputs.length + scanIns++;
          this.shifted[view.indexOf(cell) as number] = {
            control: from,
            inverts: isInverted.has(cell) !== isInverted.has(cells[at - 1]),
          };
        });
      }
    }
    this.steady = inputs.flatMap((port, input) =>
      holdInputs && inputRoles.get(port) === 'data' && !this.levels[0].has(port) ? input : [],
    );
    this.controls = derivation.newControls(
      this.width + inputs.length + scanIns + Number(allowsSingle),
    );
    this.isSingle = allowsSingle ? this.controls.at(-1) : undefined;
  }

  /**
   * The nodes for the design's PIs and PPIs in a cycle. The second cycle needs the frame of the
   * first.
   */
  controlsOf(first?: Frame): number[] {
    const { derivation, controls, inputCount, width } = this;
    const { inputs, network } = this.view.circuit;
    const ports = inputs.map(
      (port, input) =>
        this.fixed(this.levels[first ? 1 : 0].get(port)) ??
        controls[(first && !this.steady.includes(input) ? width : 0) + input],
    );
    if (!first) return [...ports, ...controls.slice(inputCount, width)];
    // A buffer gives each state a line of its own for its faults.
    const states = Array.from({ length: network.flopCount }, (_, flop) =>
      this.launch === 'shift'
        ? derivation.draft.add(this.shifted[flop].inverts ? Op.Nand : Op.And, [
            controls[this.shifted[flop].control],
          ])
        : derivation.draft.add(Op.And, [first.node[ppoOf(network, flop)]]),
    );
    const { isSingle } = this;
    if (isSingle === undefined) return [...ports, ...states];
    const chosen = (state: number, flop: number): number =>
      derivation.or(
        derivation.and(isSingle, controls[inputCount + flop]),
        derivation.and(~isSingle, state),
      );
    return [...ports, ...states.map(chosen)];
  }

  /**
   * The `replace` function for `copy`. It fixes the held ports, which LOS may need at another level
   * in the shift.
   */
  heldIn(cycle: number): (node: number) => number | undefined {
    const { circuit } = this.view;
    const levels = new Map(heldNodes(circuit).map((node) => [node, circuit.network.op[node] & 1]));
    for (const [{ terminal }, level] of cycle === 0 && this.launch === 'shift'
      ? this.levels[0]
      : [])
      if (levels.has(circuit.terminalLine[terminal]))
        levels.set(circuit.terminalLine[terminal], level);
    return (node) => this.fixed(levels.get(node));
  }

  frames(): [Frame, Frame] {
    const first = this.derivation.copy(this.controlsOf(), this.heldIn(0));
    return [first, this.derivation.copy(this.controlsOf(first), this.heldIn(1))];
  }

  sequencesOf(patterns: readonly Pattern[], responses: readonly Uint8Array[]): Sequence[] {
    const { inputCount, width, launch } = this;
    const { network, inputs, outputs } = this.view.circuit;
    const firsts = patterns.map((pattern) => pattern.slice(0, width));
    const seconds = patterns.map((pattern) => {
      const second = new Uint8Array(width).fill(X);
      second.set(pattern.subarray(width, width + inputCount));
      for (const input of this.steady) second[input] = pattern[input];
      this.shifted.forEach(
        ({ control, inverts }, flop) =>
          (second[inputCount + flop] =
            pattern[control] === X ? X : pattern[control] ^ Number(inverts)),
      );
      return second;
    });
    [firsts, seconds].forEach((all, cycle) => {
      for (const [port, level] of this.levels[cycle])
        if (inputs.includes(port)) for (const pattern of all) pattern[inputs.indexOf(port)] = level;
    });
    const simulator = new FaultSimulator(this.kernel, network, 0);
    const early: Uint8Array[] = [];
    for (let start = 0; start < firsts.length; start += blockSize) {
      const block = firsts.slice(start, start + blockSize);
      simulator.load(block);
      early.push(...simulator.lanesOf(network.observed, block.length));
    }
    // With a held port at another level, the design's own model does not know the outputs.
    const isKnown =
      launch === 'capture' || [...this.levels[0].keys()].every((port) => inputs.includes(port));
    return patterns.map((pattern, test) => {
      const last = {
        pattern: seconds[test],
        response: responses[test],
        loads: launch === 'shift',
        unloads: true,
      };
      if (this.isSingle !== undefined && pattern.at(-1) !== 0) {
        last.pattern.set(firsts[test].subarray(inputCount), inputCount);
        return [{ ...last, loads: true }];
      }
      const response = isKnown ? early[test] : early[test].fill(X, 0, outputs.length);
      return [{ pattern: firsts[test], response, loads: true, unloads: false }, last];
    });
  }

  patternOf(sequence: Sequence): Pattern {
    const { inputCount, width, launch } = this;
    const { inputs, flops } = this.view.circuit;
    const isSingle = sequence.length === 1 && this.isSingle !== undefined;
    if (sequence.length !== 2 && !isSingle)
      throw new InputError(
        `has ${sequence.length === 1 ? 'one cycle' : `${sequence.length} cycles`}, but this model needs two`,
      );
    const [first, second = first] = sequence;
    if (!isSingle && flops.length > 0 && (first.unloads || second.loads !== (launch === 'shift')))
      throw new InputError(`does not launch on ${launch}`);
    const moved = this.steady.find((input) => first.pattern[input] !== second.pattern[input]);
    if (moved !== undefined)
      throw new InputError(`changes ${inputs[moved].name} at speed, but the inputs are to be held`);
    const pattern = new Uint8Array(this.controls.length);
    pattern.set(first.pattern);
    pattern.set(second.pattern.subarray(0, inputCount), width);
    if (isSingle) pattern[pattern.length - 1] = 1;
    (isSingle ? [] : this.shifted).forEach(({ control, inverts }, flop) => {
      const bit = second.pattern[inputCount + flop];
      if (control >= width) pattern[control] = bit;
      else if (bit !== X && bit !== (pattern[control] ^ Number(inverts)))
        throw new InputError('has a second load that is not one shift after its first');
    });
    sequence.forEach((cycle, time) => {
      for (const [port, level] of this.levels[isSingle ? 1 : time])
        if ((cycle.pattern[inputs.indexOf(port)] ?? level) !== level)
          throw new InputError(`must have ${port.name} at ${level} in cycle ${time}`);
    });
    return pattern;
  }

  private fixed(level: number | undefined): number | undefined {
    return level === undefined
      ? undefined
      : this.held[this.held.push(this.derivation.draft.add(level ? Op.One : Op.Zero)) - 1];
  }
}
