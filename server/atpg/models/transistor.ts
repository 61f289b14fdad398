import { evaluateNetwork, Op } from '../../circuit/network';
import { stuckAt, Verdict } from '../../circuit/faults/fault';
import { type ListedFault, listedFaults } from '../../circuit/faults/faults';
import type { Frame } from '../../circuit/network-copy';
import type { ScanView } from '../../circuit/scan/view';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import { Derivation, having, type Reduction, type Target } from './reduction';
import { type Signal, type SwitchNet, switchNetworkOf } from './switch-network';
import { TwoCycles } from './two-cycles';
import { heldNodes } from '../../circuit/faults/structural';
import { InputSteps } from './input-steps';
import { X } from '../../netlist/logic';
import { staticCmosModel } from './static-cmos';

/**
 * The nodes that model one transistor's defects. Every frame reads them, so one stuck-at fault
 * breaks the transistor in all frames.
 */
interface Defects {
  readonly isWhole: number;
  readonly isShorted?: number;
}

/**
 * One time frame of the logic model of Jain and Agrawal, "Test Generation for MOS Circuits Using
 * D-Algorithm".
 */
class SwitchFrame {
  readonly values = new Map<SwitchNet, number>();
  private readonly paths = new Map<SwitchNet, number[][]>();
  private copies: Int32Array = new Int32Array();

  constructor(
    private readonly derivation: Derivation,
    private readonly defects: ReadonlyMap<object, Defects>,
    private readonly before?: SwitchFrame,
  ) {}

  /**
   * The paper's block B. A net is 0 if a path leads to ground, else 1 if one leads to the supply,
   * and else it keeps its charge.
   */
  valueOf(signal: Signal, copies = this.copies): number {
    const { derivation } = this;
    const { draft } = derivation;
    this.copies = copies;
    if (typeof signal !== 'object')
      return typeof signal === 'number'
        ? copies[signal]
        : draft.shared(signal === 'vdd' ? Op.One : Op.Zero);
    if (!this.values.has(signal)) {
      const [down, up] = this.pathsTo(signal);
      const resting = signal.load ? this.loadOn(signal, signal.load) : this.chargeOn(signal);
      this.values.set(
        signal,
        derivation.and(derivation.gate(Op.Nor, down), derivation.or(...up, resting)),
      );
    }
    return this.values.get(signal) as number;
  }

  private loadOn(net: SwitchNet, load: NonNullable<SwitchNet['load']>): number {
    const { isWhole } = this.defects.get(load) as Defects;
    return load.level
      ? this.derivation.or(isWhole, this.chargeOn(net))
      : this.derivation.and(~isWhole, this.chargeOn(net));
  }

  /** Two floating nets that a switch joins share their charge, which is then known only if they agree. */
  private chargeOn(net: SwitchNet): number {
    const { derivation, before } = this;
    const unknown = derivation.draft.shared(Op.Unknown);
    const own = before?.values.get(net) ?? unknown;
    const sharing = net.transistors.flatMap((transistor) => {
      const { source } = transistor;
      if (own === unknown || typeof source !== 'object' || !source.isRead) return [];
      return derivation.and(
        this.conducts(transistor),
        derivation.gate(Op.Xor, [own, this.valueOf(source)]),
        unknown,
      );
    });
    return sharing.length > 0 ? derivation.gate(Op.Xor, [own, derivation.or(...sharing)]) : own;
  }

  private conducts(transistor: SwitchNet['transistors'][number]): number {
    const { isWhole, isShorted } = this.defects.get(transistor) as Defects;
    return this.derivation.or(
      this.derivation.and(having(this.valueOf(transistor.gate), transistor.onAt), isWhole),
      isShorted as number,
    );
  }

  /** The paper's S0 and S1, each as the terms of an OR. */
  private pathsTo(net: SwitchNet): number[][] {
    const { derivation } = this;
    let paths = this.paths.get(net);
    if (paths) return paths;
    this.paths.set(net, (paths = [[], []]));
    for (const transistor of net.transistors) {
      const { source } = transistor;
      const conducts = this.conducts(transistor);
      const tie =
        typeof source === 'number'
          ? derivation.base.op[source]
          : source === 'vdd'
            ? Op.One
            : source === 'gnd'
              ? Op.Zero
              : undefined;
      for (const level of [0, 1]) {
        if (tie === Op.Zero || tie === Op.One) {
          if ((tie & 1) === level) paths[level].push(conducts);
        } else if (typeof source === 'object' && !source.load) {
          const inner = this.pathsTo(source)[level];
          if (inner.length > 0)
            paths[level].push(derivation.and(conducts, derivation.or(...inner)));
        } else {
          paths[level].push(derivation.and(conducts, having(this.valueOf(source), level)));
        }
      }
    }
    return paths;
  }
}

/**
 * Models stuck-open and stuck-on transistors. Between two cycles lies a frame in which every
 * changing PI and PPI is X, so a stored charge counts only if no skew or glitch could spoil it.
 */
export function transistorModel(
  view: ScanView,
  { launch = 'capture' }: ModelOptions,
  kernel: WebAssembly.Module,
): Reduction {
  const { circuit } = view;
  const switches = switchNetworkOf(circuit);
  if (switches.isStatic) return staticCmosModel(view, switches, launch, kernel);
  const { nets, all, names } = switches;
  const derivation = new Derivation(circuit.network);
  const { draft } = derivation;

  const parts = [...all].flatMap(({ transistors, load }) => [
    ...transistors,
    ...(load ? [load] : []),
  ]);
  const defects = new Map<object, Defects>();
  const faults = parts.flatMap((part): (ListedFault & Target)[] => {
    const [name, { terminal }] = [names.get(part), part];
    const [isWhole, isShorted] = [
      draft.add(Op.One),
      'gate' in part ? draft.add(Op.Zero) : undefined,
    ];
    defects.set(part, { isWhole, isShorted });
    const open = { name: `${name} open`, terminal, fault: stuckAt(isWhole, 0) };
    // A load conducts anyway, so it has no short.
    return isShorted === undefined
      ? [open]
      : [open, { name: `${name} short`, terminal, fault: stuckAt(isShorted, 1) }];
  });

  let before: SwitchFrame | undefined;
  const frameOf = (
    controls: readonly number[],
    held: (node: number) => number | undefined,
  ): Frame => {
    const frame = (before = new SwitchFrame(derivation, defects, before));
    return derivation.copy(controls, (node, copies) => {
      const net = nets.get(node);
      return net?.isRead ? frame.valueOf(net, copies) : held(node);
    });
  };
  const changing = (from: number, to: number): number =>
    derivation.or(
      derivation.and(from, to),
      derivation.and(derivation.or(from, to), draft.shared(Op.Unknown)),
    );
  const constants = evaluateNetwork(circuit.network);
  // A pass transistor stores a value even without a fault. It takes one step to set that value and
  // one to isolate it.
  const passesData = [...all].some(({ transistors }) =>
    transistors.some(({ source }) =>
      typeof source === 'object'
        ? source.isRead
        : typeof source === 'number' && constants[source] === X,
    ),
  );
  const application =
    passesData && circuit.flops.length === 0
      ? new InputSteps(derivation, 3)
      : new TwoCycles(derivation, view, { launch }, kernel);
  const isPair = application instanceof TwoCycles;
  const frames: Frame[] = [];
  let controls: readonly number[] = [];
  for (const step of isPair ? [0, 1] : [0, 1, 2]) {
    const last = frames.at(-1);
    const next = isPair ? application.controlsOf(last) : application.controlsIn(step);
    const held = isPair ? application.heldIn(step) : (): undefined => undefined;
    if (last)
      frameOf(
        controls.map((control, index) => changing(control, next[index])),
        (node) => {
          const after = held(node);
          return after === undefined ? undefined : changing(last.node[node], after);
        },
      );
    frames.push(frameOf((controls = next), held));
  }
  // Ground wins on a net of switches, so contention is allowed there.
  const hasSwitches = circuit.buses.some(({ net }) => nets.has(circuit.netNode[net]));
  const { targets, ...derived } = derivation.finish(
    application.controls,
    frames,
    isPair
      ? application.held
      : frames.flatMap(({ node }) => heldNodes(circuit).map((held) => node[held])),
    [faults],
    !hasSwitches,
  );
  return {
    ...derived,
    options: { model: 'transistor', launch },
    faults: listedFaults(circuit, faults),
    rounds: [{ targets: targets[0], verdict: Verdict.Detected }],
    verdicts: new Uint8Array(faults.length),
    application,
  };
}
